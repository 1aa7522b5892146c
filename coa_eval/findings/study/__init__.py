"""The model of how accounts post, which the findings share."""
