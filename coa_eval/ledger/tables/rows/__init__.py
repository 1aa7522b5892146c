"""Tell postings from the other rows of a report: blanks, repeated headers, headings, totals and balances.

A memo can begin with "Total", so words alone never decide: the row must also lack what postings have.
The example rows in comments have the columns Date | Entry | Account | Text | Debit | Credit.
"""
