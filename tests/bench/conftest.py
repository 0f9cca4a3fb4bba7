import sys

from support.shared import ROOT

sys.path.append(str(ROOT))  # last, so that the sources there do not hide the installed package
