"""`cutplan keys`."""

import re
from typing import Annotated

import typer

from cutplan_service import keys
from cutplan_service.cli.terminal import tell
from cutplan_service.errors import BadInputError
from cutplan_service.settings import load_settings

Plant = Annotated[str, typer.Argument(metavar="PLANT", help="The plant's name.")]

app = typer.Typer(help="Make a plant's credentials.", no_args_is_help=True)


@app.command()
def new(plant: Plant) -> None:
    """Print a new API key, then its entry for CUTPLAN_API_KEYS."""
    _check_name(plant)
    key = keys.new_key()
    print(key, keys.key_entry(plant, key), sep="\n", flush=True)
    tell("Give the first line to the plant; it is stored nowhere.")
    tell("Add the second to CUTPLAN_API_KEYS, and restart the API.")


@app.command()
def webhook_secret(plant: Plant) -> None:
    """Print the secret with which the plant checks its webhooks."""
    _check_name(plant)
    if not (secret := load_settings().webhook_secret):
        raise BadInputError("Set CUTPLAN_WEBHOOK_SECRET as it is set for the API")
    print(keys.webhook_secret(secret.get_secret_value(), plant))


def _check_name(plant: str) -> None:
    from cutplan_workers.settings import PLANT_NAME

    if not re.fullmatch(PLANT_NAME, plant):
        raise BadInputError(
            "PLANT should be a letter or digit, then up to 63 of those, '.', '-' or '_', in ASCII"
        )
