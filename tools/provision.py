"""Installs what pip cannot, for the `targets` or the bench's `peers`. What fails, it names."""

import os
import shutil
import subprocess
import sys

from ground.analysis.bench.contest import MissingPeerError
from ground.analysis.bench.peers import liquid
from ground.harness.targets.micropython import interpreter
from ground.harness.targets.tools import PACKAGES, TargetError


def install_from_debian(packages: list[str]) -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    print(f"Installing Debian packages: {' '.join(packages)}", flush=True)
    try:
        # An old index may still serve, so a failed update does not end the attempt.
        subprocess.run([*apt, "update"], check=False)
        install = [*apt, "install", "--yes", "--no-install-recommends", *packages]
        subprocess.run(install, check=True, stdout=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        command = f"sudo apt-get install {' '.join(packages)}"
        print(f"That failed, so what needs them will be skipped. Try: {command}")


def _for_targets() -> None:
    if missing := [package for program, package in PACKAGES.items() if not shutil.which(program)]:
        install_from_debian(missing)
    try:
        interpreter()
    except TargetError as error:
        print(f"The MicroPython tests will skip: {error}")


def _for_peers() -> None:
    missing = [] if shutil.which("java") else ["default-jre-headless"]
    try:
        liquid.load()
    except MissingPeerError:
        missing.append("libliquid-dev")
    if missing:
        install_from_debian(missing)


if __name__ == "__main__":
    {"targets": _for_targets, "peers": _for_peers}[sys.argv[1]]()
