"""`ringtrial check-audit`: check every audit chain, and every stored file."""

from argparse import ArgumentParser, Namespace
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from documents.problems import Refused
from ringtrial.commands._files import print_json, print_table, refuse
from ringtrial.commands._records import site

_NAME = "ringtrial check-audit"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--filed",
        metavar="HASH",
        action="append",
        default=[],
        help="a head hash that was filed earlier; can be given several times",
    )
    parser.add_argument("--no-files", action="store_true", help="do not read the stored files")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.epilog = "Exits with 0 if all holds, with 1 if not, and with 2 if it cannot check."


def _check(hashes: list[str], with_files: bool) -> dict[str, Any]:
    from accounts.models import Organisation
    from documents.models import StoredFile
    from ilc.models.rounds import Round
    from ilc.rounds.audit.checking import check_chain, read_hash
    from ringtrial.records import stored_files

    try:
        filed: dict[str, Any] = dict.fromkeys(map(read_hash, hashes))
    except ValueError as error:
        raise Refused(f"--filed: {error}") from error
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refused("The database is not ready for this version. Start the site once first.")
    rounds = Round.objects.select_related("provider").order_by("created_at")
    owners: list[tuple[str, Round | Organisation, str]] = [
        *(("rounds", each, f"{each.identifier} ({each.provider.name})") for each in rounds),
        *(("providers", each, each.name) for each in Organisation.objects.all()),
    ]
    trails: dict[str, list[Any]] = {"rounds": [], "providers": []}
    faults = []
    for kind, owner, name in owners:
        chain = check_chain(owner)
        if chain.holds and not chain.events:
            continue
        told = {"events": chain.events, "holds": chain.holds, "head": chain.head}
        trails[kind].append({"id": str(owner.id), "name": name, **told})
        faults += [f"{name}: {chain.fault}"] if chain.fault else []
        for each in filed:
            if events := chain.vouched_for_by(each):
                filed[each] = {"round": name, "events": events}
    faults += [
        f"The filed hash {each} matches no sound trail. If it is typed rightly, its round was "
        "changed or deleted since."
        for each, match in filed.items()
        if not match
    ]
    files = stored_files.listed_in(StoredFile) if with_files else []
    faults += filter(None, map(stored_files.fault_of, files))
    found = {**trails, "filed": filed, "files": len(files), "faults": faults}
    return {"holds": not faults, **found}


def _print(found: dict[str, Any]) -> None:
    trails = found["rounds"] + found["providers"]
    rows = [(each["name"], str(each["events"]), each["head"] or "BROKEN") for each in trails]
    print_table([("Round", "Events", "Head hash"), *rows], numeric=[1])
    for each, match in found["filed"].items():
        if match:
            print_table([(f"{each} matches events 1 to {match['events']} of {match['round']}.",)])
    if found["holds"]:
        print(f"All trails are unbroken. Stored files checked, and whole: {found['files']:,}.")
    for fault in found["faults"]:
        refuse(_NAME, [fault])


def run(arguments: Namespace) -> int:
    try:
        with site():
            found = _check(arguments.filed, with_files=not arguments.no_files)
    except Refused as refusal:
        return refuse(_NAME, refusal.problems)
    (print_json if arguments.json else _print)(found)
    return 0 if found["holds"] else 1
