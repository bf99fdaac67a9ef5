import signal
import sys

from bench.cli import main

signal.signal(signal.SIGTERM, signal.default_int_handler)
sys.exit(main())
