"""The headings that planning tools use for each of our fields, by technology.

They are written as `headings.plain` makes them, with the likeliest first.
"""

from typing import NamedTuple

FieldWords = dict[str, list[str]]

GSM = "gsm"
LTE = "lte"
NR = "nr"
WIFI = "wifi"
TECHNOLOGY_NAMES = {GSM: "GSM", LTE: "LTE", NR: "5G NR", WIFI: "Wi-Fi"}

PCI = "pci"
RSI = "rsi"


class Vocabulary(NamedTuple):
    """The fields of a table of cells, and those of a table of pairs. An earlier field takes its column first."""

    cells: FieldWords
    pairs: FieldWords

    def knows(self, field: str) -> bool:
        return field in self.cells or field in self.pairs


def _joined(*parts: dict[str, str]) -> FieldWords:
    """The words of all parts by field. Those of an earlier part are the likelier."""
    words: FieldWords = {}
    for part in parts:
        for field, text in part.items():
            words.setdefault(field, []).extend(text.split())
    return words


_NAMES = {
    "id": "id cellname cell cellid transmitter txid sectorname sectorid btsname ap apname name ci",
    "site": "site sitename siteid sitecode station stationid stationname basestation bcf bcfname rsite "
    "bts btsid btsname",
    "sector": "sector sectorno sectornumber",
}
_TRAFFIC = {"load": "load traffic erlang erlangs erl trafficerl tchtraffic bhtraffic busyhourtraffic"}
_DEMAND = {
    "demand": "demand trx trxs trxcount notrx nooftrx nooftrxs numtrx numberoftrx numberoftrxs nbtrx ntrx requiredtrx "
    "requiredtrxs trxqty transceivers carriers carriersrequired",
}
_CURRENT = {"current": "current channels channel arfcn arfcns frequencies frequency"}
_ANY_CELL = {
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
}
_ANY_PAIR = {
    "from": "from sourcecell source sourcecellname sourcecellid sourceid fromcell servingcell serving server victim "
    "servingcellname servingcellid srccell cella cell1 localcellname cellname cell cellid transmitter",
    "to": "to targetcell target targetcellname targetcellid targetid tocell neighbour neighbor neighbourcell "
    "neighborcell neighbourname neighborname neighbourcellname neighborcellname neighbourid neighborid ncell "
    "nbr nbrcell nbrcellname nbrcellid nbcell adjcell adjacentcell interferer cellr cellb cell2 neighbor2gcellname",
    "handovers": "handovers hoattempts handoverattempts hocount handovercount hoatt attempts hos ho hosuccess "
    "hovercnt count",
}
_FREQUENCY_PAIR = {
    "co": "co cochannel cochannelinterference cochannelprobability interference",
    "adjacent": "adjacent adj adjacentchannel adjchannel adjacentchannelinterference adjacentchannelprobability "
    "adjacentdb adjacentchanneldb adjacentchannelci",
    "cir": "cir cirdb cidb carriertointerference carriertointerferenceratio cochanneldb cochannelci codb",
    "separation": "separation channelseparation minseparation minimumseparation",
}
_PAIR_STATUS = {"status": "status active"}

_GSM_CHANNELS = {
    "bcch": "bcch bcchno bccharfcn bcchfrequency bcchfreq bcchchannel bcchcarrier arfcnbcch "
    "controlchannel controlcarrier",
    "tch": "tch tchs tchlist tcharfcn tcharfcns tchfrequency tchfrequencies tchfreq tchchannels dchno "
    "tchcarriers trafficcarriers",
    **_CURRENT,
    "role": "role trxtype channeltype type ismainbcchtrx ismainbcch isbcch preferredbcchmark",
}
_GSM_RULES = {
    "bsic": "bsic",
    "ncc": "ncc",
    "bcc": "bcc",
    "allowed_bcch": "allowedbcch allowedbcchs bcchpool bcchallowed bcchrange permittedbcch bcchdomain",
    "allowed_tch": "allowedtch allowedtchs tchpool tchallowed tchrange permittedtch tchdomain",
    "ma_list": "malist ma mal mobileallocation mobileallocationlist hoppinglist hoppingfrequencies hoppingchannels",
    "hopping": "hopping hop hoptype hopmode hoppingmode hoppingtype frequencyhopping fhmode fh",
    "hsn": "hsn",
    "maio": "maio maios maiolist",
}

_IDENTITIES = {
    "id": "eutrancell eutrancellfdd eutrancelltdd eutrancellid nrcell nrcelldu nrcellid eci nci ecgi ncgi",
    "site": "enodebname enbname gnodebname gnbname enodeb enb gnodeb gnb enodebid enbid gnodebid gnbid",
    PCI: "pci currentpci physicalcellid physicalcellidentity physicallayercellid physicallayercellidentity "
    "physcellid phycellid nrpci",
    RSI: "rsi currentrsi rootsequenceindex rootsequenceidx rootseqindex rootsequence rachrootsequence "
    "prachrootsequenceindex prachrootsequence prachrootseq rachrootseq rootseq prachrsi",
    "outer": "outer outercell isouter buffer buffercell isbuffer bufferzone external",
}
LTE_CARRIERS = "earfcn dlearfcn earfcndl downlinkearfcn"
NR_CARRIERS = "ssbarfcn arfcnssb ssbnrarfcn ssbfrequency gscn nrarfcn dlnrarfcn nrarfcndl"
_ANY_CARRIER = {"carrier": "carrier arfcn dlarfcn arfcndl frequency dlfrequency channel channelnumber"}
_OF_IDENTITY = {
    PCI: {
        "fixed": "pcifixed fixedpci pcifrozen frozenpci pcilocked",
        "allowed": "allowedpci allowedpcis pcipool pcirange",
        "blocked": "forbiddenpci forbiddenpcis blockedpci blockedpcis excludedpci excludedpcis",
    },
    RSI: {
        "fixed": "rsifixed fixedrsi rsifrozen frozenrsi rsilocked",
        "allowed": "allowedrsi allowedrsis rsipool rsirange",
        "blocked": "forbiddenrsi forbiddenrsis blockedrsi blockedrsis excludedrsi excludedrsis",
        "roots": "roots numberofroots rootcount requiredroots rootsequences numberofrootsequences requiredrsis",
    },
}
_MEASUREMENTS = {
    "measurements": "measurements mrcount mr mrs measurementcount measurementreports mrsamples samples samplecount "
    "reports weight interference"
}

_RADIOS = {
    "id": "accesspoint accesspointname radioname devicename hostname",
    "current": "primarychannel",
    "width": "width channelwidth bandwidth channelbandwidth chanwidth bw htmode",
    "floor": "campus building buildingname floor floorname storey level floorplan map mapname drawing",
}
_SCAN = {
    "from": "sourceap fromap reportingap detectingap scanningap ap apname accesspoint",
    "to": "targetap toap neighbourap neighborap neighbourapname neighborapname heardap detectedap",
    "level": "level rssi rssidbm signal signaldbm signallevel signalstrength leveldbm dbm",
}

_GSM_CELLS = [_NAMES, _DEMAND, _TRAFFIC, _GSM_CHANNELS, _ANY_CELL, _GSM_RULES]
_FREQUENCY_PAIRS = [_ANY_PAIR, _FREQUENCY_PAIR, _PAIR_STATUS]

# The fields of all technologies, by which an export's own is told.
ANY_TECHNOLOGY = Vocabulary(
    cells=_joined(
        *_GSM_CELLS,
        _IDENTITIES,
        {"carrier": f"{LTE_CARRIERS} {NR_CARRIERS} carrier"},
        *_OF_IDENTITY.values(),
        _RADIOS,
    ),
    pairs=_joined(*_FREQUENCY_PAIRS, _MEASUREMENTS, _SCAN),
)


def vocabulary_of(technology: str | None, identity: str | None) -> Vocabulary:
    """The fields of a technology. An export with no sign of any has those of GSM."""
    if technology == WIFI:
        cells = _joined(_NAMES, _DEMAND, _TRAFFIC, _CURRENT, _ANY_CELL, _RADIOS)
        return Vocabulary(cells, _joined(*_FREQUENCY_PAIRS, _SCAN))
    if identity:
        carriers = {"carrier": NR_CARRIERS if technology == NR else LTE_CARRIERS}
        cells = _joined(_NAMES, _IDENTITIES, carriers, _ANY_CARRIER, _TRAFFIC, _ANY_CELL, _OF_IDENTITY[identity])
        return Vocabulary(cells, _joined(_ANY_PAIR, _MEASUREMENTS, _PAIR_STATUS))
    return Vocabulary(_joined(*_GSM_CELLS), _joined(*_FREQUENCY_PAIRS))
