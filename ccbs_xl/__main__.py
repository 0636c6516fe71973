import sys

from ccbs_xl.cli import main

sys.exit(main())
