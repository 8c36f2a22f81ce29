"""For the classroom: self-checks for the book's exercises, and a data set for each student.

Neither is exam security. A student who has the library can work out whatever it can.
"""

from .checking import Verdict, check
from .mysteries import Mystery, answer_key, mystery, plot_class

__all__ = ["Mystery", "Verdict", "answer_key", "check", "mystery", "plot_class"]
