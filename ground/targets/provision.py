"""`make test` runs this to install what the targets need. What it cannot install, it names."""

import os
import shutil
import subprocess

from ground.targets.micropython import interpreter
from ground.targets.tools import PACKAGES, TargetError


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


if __name__ == "__main__":
    if missing := [package for program, package in PACKAGES.items() if not shutil.which(program)]:
        install_from_debian(missing)
    try:
        interpreter()
    except TargetError as error:
        print(f"The MicroPython tests will skip: {error}")
