"""How the course reaches a browser: our own server, a learner's JupyterLab, or someone's hub.

`catalogue` reads the list of lessons from their notebooks. `voila_app` is the server behind
`breaklab serve`, and `extension` our part in someone else's. In both, `lesson_handler` lets a
reader through the `door`, and gives them a page that was made `ahead` and one of the `kernels`.
`lab` and `index_notebook` are the learner's copy. `settings` is what any server needs, and
`jupyter/` holds the template and the kernel for Jupyter to find.

>>> from breaklab._serving.catalogue import lessons
>>> lessons()[0].title
'Survival functions'
"""
