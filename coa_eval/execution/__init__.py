"""Where summarizer runs are carried out: on threads or on a Dask cluster, behind one seam."""
