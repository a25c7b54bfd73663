"""The remedies that several refusals and warnings of a fit share."""

from service.reliability.errors import Remedy

HOLD_A_PARAMETER = Remedy("Hold a parameter at a known value", ask="fixed")
