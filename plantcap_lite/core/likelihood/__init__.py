"""One engine for every likelihood fit.

A family writes its log-likelihood as a function of ``theta``, a vector of parameters that may each
take any value (``core.links`` stretches a probability or a size over the whole line). It calls
:func:`maximise` with a few starting points, and asks the :class:`Maximum` for its estimates.

``search`` climbs to the top, ``curvature`` turns the shape of the top into SDs, ``profile`` walks
down from it, and ``maximum`` joins the three. ``size`` is for a likelihood that is a curve in the
size alone.
"""

from .maximum import Finding, Maximum, maximise

__all__ = ["Finding", "Maximum", "maximise"]
