"""Compare this processor's runs with those in data/revisions.csv.

python -m tests.probes ALGORITHM...
"""

import platform
import sys

from dkp.study.identity.revise import probe_digest
from dkp.study.identity.revisions import stated

if __name__ == "__main__":
    for name in sys.argv[1:]:
        if probe_digest(name) != stated()[name].runs:
            sys.exit(f"{name} on {platform.machine()} gives other runs")
        print(f"{name} on {platform.machine()} gives the same runs", flush=True)
