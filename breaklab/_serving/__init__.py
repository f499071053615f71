"""How the course reaches a browser: our own server, a learner's JupyterLab, or someone's hub.

`catalogue` reads the list of lessons from their notebooks. `voila_app` and `sessions` are the
server behind `breaklab serve`, and `lab` and `index_notebook` the learner's copy. `settings` is
what any server needs, and `jupyter/` holds the template and the kernel for Jupyter to find.

>>> from breaklab._serving.catalogue import lessons
>>> lessons()[0].title
'Survival functions'
"""
