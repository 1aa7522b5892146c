"""The statements on the page and in the workbook."""
