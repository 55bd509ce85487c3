"""The headings that planning tools use, and which column each of our fields comes from."""

import re
from collections.abc import Iterable, Sequence

from freqbench.instances.errors import InputError, suggest

# By field, the likeliest first. They are compared as `plain` makes them.
_CELLS = {
    "id": "id cellname cell cellid transmitter txid sectorname sectorid btsname ap apname name ci",
    "site": "site sitename siteid sitecode station stationid stationname basestation bcf bcfname rsite "
    "bts btsid btsname",
    "sector": "sector sectorno sectornumber",
    "demand": "demand trx trxs trxcount notrx nooftrx nooftrxs numtrx numberoftrx numberoftrxs nbtrx ntrx requiredtrx "
    "requiredtrxs trxqty transceivers carriers carriersrequired",
    "load": "load traffic erlang erlangs erl trafficerl tchtraffic bhtraffic busyhourtraffic",
    "bcch": "bcch bcchno bccharfcn bcchfrequency bcchfreq bcchchannel bcchcarrier arfcnbcch "
    "controlchannel controlcarrier",
    "tch": "tch tchs tchlist tcharfcn tcharfcns tchfrequency tchfrequencies tchfreq tchchannels dchno "
    "tchcarriers trafficcarriers",
    "current": "current channels channel arfcn arfcns frequencies frequency",
    "role": "role trxtype channeltype type ismainbcchtrx ismainbcch isbcch preferredbcchmark",
    "neighbours": "neighbours neighbors neighbourlist neighborlist ncells",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "x": "x easting",
    "y": "y northing",
    "azimuth": "azimuth azi az bearing direction antennaazimuth orientation celldir",
    "fixed": "fixed frozen freeze",
    "allowed": "allowed allowedchannels allowedfrequencies allowedarfcns",
    "blocked": "blocked blockedchannels blockedfrequencies forbidden forbiddenchannels forbiddenchannel "
    "forbiddenfrequencies forbiddenfrequency forbiddenarfcns forbiddenarfcn excludedchannels excludedfrequencies",
    "move_cost": "movecost",
    "band": "band frequencyband freqband radioband",
    "status": "status cellstatus sitestatus trxstatus cellstate adminstate adminstatus administrativestate "
    "operationalstate operationalstatus activestatus onair active inservice",
    "bsic": "bsic",
    "ncc": "ncc",
    "bcc": "bcc",
}
_PAIRS = {
    "from": "from sourcecell source sourcecellname sourcecellid sourceid fromcell servingcell serving server victim "
    "cella cell1 cellname cell cellid transmitter",
    "to": "to targetcell target targetcellname targetcellid targetid tocell neighbour neighbor neighbourcell "
    "neighborcell neighbourname neighborname neighbourcellname neighborcellname neighbourid neighborid ncell "
    "adjacentcell interferer cellr cellb cell2 neighbor2gcellname",
    "handovers": "handovers hoattempts handoverattempts hocount handovercount hoatt attempts hos ho hosuccess "
    "hovercnt count",
    "co": "co cochannel cochannelinterference cochannelprobability interference",
    "adjacent": "adjacent adj adjacentchannel adjchannel adjacentchannelinterference adjacentchannelprobability "
    "adjacentdb adjacentchanneldb adjacentchannelci",
    "cir": "cir cirdb cidb carriertointerference carriertointerferenceratio cochanneldb cochannelci codb",
    "separation": "separation channelseparation minseparation minimumseparation",
    "status": "status active",
}
CELL_FIELDS, PAIR_FIELDS = ({field: words.split() for field, words in own.items()} for own in (_CELLS, _PAIRS))
# The fields that may come from several columns, and their headings with a number.
_NUMBERED = {
    "tch": re.compile(r"(tch|tcharfcn|tchfreq|dchno)\d{1,2}"),
    "neighbours": re.compile(r"(neighbou?r|ncell)\d{1,2}"),
    "blocked": re.compile(r"(forbidden|blocked)(channel)?\d{1,2}"),
}
ADDING_UP = ("blocked", "status")  # every column of these counts
_RATIOS = {"c/i": "cir", "c/a": "adjacentdb"}  # without the stroke, CI is a cell's identity

Columns = dict[str, list[int]]  # the places of each field's columns
Chosen = dict[str, list[str]]  # the user's headings by field; none to leave a field out


def plain(heading: str) -> str:
    """The heading in lower case, with no unit in brackets, and letters and digits alone."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|\s", "", heading.lower())
    if bare == "ci" and "db" in heading.lower():
        return "cir"
    return _RATIOS.get(bare) or re.sub(r"[\W_]", "", bare)


def words_of(heading: str) -> str:
    """The heading with its unit, as words in lower case with a space between them: `maList2` is `ma list 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+|[%<]", spaced.lower()))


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
        if own and field not in (*_NUMBERED, *ADDING_UP):
            raise InputError(f"--column {text}: {field} comes from one column, and that is {own[0]!r} already")
        if theirs.strip():
            own.append(theirs.strip())
    return chosen


def columns_of(header: Sequence[str], fields: dict[str, list[str]], chosen: Chosen) -> Columns:
    """The columns of each field that the header has.

    A field that the user has named a column for comes from no other, in any sheet that has that column,
    unless it is one of `ADDING_UP`.
    """
    exact = [heading.casefold() for heading in header]
    words = list(map(plain, header))
    found: Columns = {}
    for field in fields:
        if places := [exact.index(name.casefold()) for name in chosen.get(field, ()) if name.casefold() in exact]:
            found[field] = places
    for field, usual in fields.items():
        if (field in found and field not in ADDING_UP) or chosen.get(field) == []:
            continue
        taken = {place for places in found.values() for place in places}
        free = [place for place in range(len(header)) if place not in taken]
        places = [place for word in usual for place in free if words[place] == word]
        if field == "tch":
            places = [place for place in places if exact[place] == exact[places[0]]]
        elif field not in ADDING_UP:
            places = places[:1]
        if field in _NUMBERED:
            places += [place for place in free if _NUMBERED[field].fullmatch(words[place])]
        if places:
            found[field] = found.get(field, []) + places
    if "tch" in found and "current" in found:
        del found["current" if "bcch" in found else "tch"]
    return found
