"""`make bench` runs this to install what pip cannot: Java for Orekit, and liquid-dsp."""

import shutil

from ground.bench.contest import MissingPeerError
from ground.bench.peers import liquid
from ground.targets.provision import install_from_debian

if __name__ == "__main__":
    missing = [] if shutil.which("java") else ["default-jre-headless"]
    try:
        liquid.load()
    except MissingPeerError:
        missing.append("libliquid-dev")
    if missing:
        install_from_debian(missing)
