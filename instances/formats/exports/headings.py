"""The headings that planning tools use, and which column each of our fields comes from."""

import re
from collections.abc import Iterable, Sequence

from freqbench.instances.errors import InputError, suggest

# By field, the likeliest first. They are compared as `plain` makes them.
_CELLS = {
    "id": "id cellname cell cellid transmitter txid sectorname sectorid btsname ap apname name ci",
    "site": "site sitename siteid sitecode station stationid stationname basestation bts btsid bcf rsite",
    "sector": "sector sectorno sectornumber",
    "demand": "demand trx trxs trxcount notrx nooftrx nooftrxs numtrx numberoftrx numberoftrxs nbtrx ntrx requiredtrx "
    "requiredtrxs transceivers carriers",
    "load": "load traffic erlang erlangs erl trafficerl tchtraffic bhtraffic busyhourtraffic",
    "bcch": "bcch bcchno bccharfcn bcchfrequency bcchfreq bcchchannel arfcnbcch",
    "tch": "tch tchs tchlist tcharfcn tcharfcns tchfrequency tchfrequencies tchfreq tchchannels dchno",
    "current": "current channels channel arfcn arfcns frequencies frequency",
    "role": "role trxtype channeltype type",
    "neighbours": "neighbours neighbors neighbourlist neighborlist ncells",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "x": "x easting",
    "y": "y northing",
    "azimuth": "azimuth azi az bearing direction antennaazimuth orientation celldir",
    "fixed": "fixed frozen freeze",
    "allowed": "allowed allowedchannels",
    "blocked": "blocked blockedchannels forbidden",
    "move_cost": "movecost",
}
_PAIRS = {
    "from": "from sourcecell source sourcecellname sourcecellid sourceid fromcell servingcell serving server victim "
    "cella cell1 cellname cell cellid transmitter",
    "to": "to targetcell target targetcellname targetcellid targetid tocell neighbour neighbor neighbourcell "
    "neighborcell neighbourname neighborname neighbourcellname neighborcellname neighbourid neighborid ncell "
    "adjacentcell interferer cellr cellb cell2",
    "handovers": "handovers hoattempts handoverattempts hocount handovercount hoatt attempts hos ho hosuccess "
    "hovercnt count",
    "co": "co cochannel cochannelinterference cochannelprobability interference",
    "adjacent": "adjacent adj adjacentchannel adjchannel adjacentchannelinterference adjacentchannelprobability",
    "separation": "separation",
}
CELL_FIELDS, PAIR_FIELDS = ({field: words.split() for field, words in own.items()} for own in (_CELLS, _PAIRS))
_NUMBERED_TCH = re.compile(r"(tch|tcharfcn|tchfreq|dchno)\d{1,2}")

Columns = dict[str, list[int]]  # by field; only `tch` has several
Chosen = dict[str, list[str]]  # the user's headings by field; none to leave a field out


def plain(heading: str) -> str:
    """In lower case, with no unit in brackets, and letters and digits alone."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", heading.lower())


def chosen_columns(given: Iterable[str]) -> Chosen:
    """From `OURS=THEIRS`. Ours may go by a usual heading too, as `trx` does for `demand`."""
    fields = CELL_FIELDS | PAIR_FIELDS
    ours = {word: field for field, words in reversed(fields.items()) for word in words}
    chosen: Chosen = {}
    for text in given:
        name, sign, theirs = text.partition("=")
        if theirs.strip() in fields and name.strip() not in fields:
            raise InputError(f"--column {text}: our field comes first, as in --column '{theirs}={name}'")
        if not sign or plain(name) not in ours:
            hint = suggest(name, fields) if sign else ", as in --column id=CellName"
            raise InputError(f"--column {text}: expected OURS=THEIRS with one of our fields{hint}")
        own = chosen.setdefault(field := ours[plain(name)], [])
        if own and field != "tch":
            raise InputError(f"--column {text}: {field} comes from one column, and that is {own[0]!r} already")
        own += [theirs.strip()] * bool(theirs.strip())
    return chosen


def columns_of(header: Sequence[str], fields: dict[str, list[str]], chosen: Chosen) -> Columns:
    """A field that the user has named a column for comes from no other, in any sheet that has that column."""
    exact, words = [heading.casefold() for heading in header], list(map(plain, header))
    found = {
        field: places
        for field in fields
        if (places := [exact.index(name.casefold()) for name in chosen.get(field, ()) if name.casefold() in exact])
    }
    for field, usual in fields.items():
        if field in found or chosen.get(field) == []:
            continue
        free = [place for place in range(len(header)) if not any(place in own for own in found.values())]
        places = [place for word in usual for place in free if words[place] == word][:1]
        places += [place for place in free if field == "tch" and _NUMBERED_TCH.fullmatch(words[place])]
        found |= {field: places} if places else {}
    if "bcch" not in found and "tch" in found and "current" in found:
        del found["tch"]
    return found
