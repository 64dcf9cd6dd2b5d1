"""Start the service, send an order through its queue, print the plan, and stop."""

import subprocess
import sys
import tempfile
from pathlib import Path

CUTPLAN = Path(sys.executable).with_name("cutplan")
ORDER = Path(__file__).with_name("kitchen.json")


def main() -> int:
    with tempfile.TemporaryDirectory() as data_dir:
        serve = [CUTPLAN, "serve", "--port", "0", "--data-dir", data_dir]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as service:
            try:
                url = service.stdout.readline().removeprefix("Listening on ").strip()
                if not url:
                    return service.wait()
                return subprocess.call([CUTPLAN, "submit", ORDER, "--url", url, "--wait"])
            except KeyboardInterrupt:
                return 1
            finally:
                service.terminate()


if __name__ == "__main__":
    sys.exit(main())
