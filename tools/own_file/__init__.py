"""The Python side of the page "Analyse your own file". It runs in the reader's browser.

``kinds`` says what to ask about each kind of survey, and which line of Python fits it. ``form``
answers the page, by running the very lines that it shows. ``columns`` and ``messages`` present
what a reader understood to someone who writes no code.
"""
