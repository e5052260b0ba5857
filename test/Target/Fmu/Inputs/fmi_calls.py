"""What the tests of FMUs share."""

from fmpy.fmi1 import FMICallException


def refused(action):
    try:
        action()
    except FMICallException:
        return True
    return False
