"""The figures and numbers of Price, Frazer, Xu, Peiris and Easther, arXiv:1410.0685."""
