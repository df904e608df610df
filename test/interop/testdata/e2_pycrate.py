"""Runs PDUs through pycrate. Reads lines of "E2AP|X2AP hex", and answers each with a line of JSON."""

import json
import sys

from pycrate_asn1dir import E2AP, X2AP

TYPES = {"E2AP": E2AP.E2AP_PDU_Descriptions.E2AP_PDU, "X2AP": X2AP.X2AP_PDU_Descriptions.X2AP_PDU}
GBR = {f"e-RAB-{kind}Bitrate{way}": 10**10 for kind in ("Maximum", "Guaranteed") for way in ("DL", "UL")}
EXTENSIONS = [{"id": 60000, "criticality": "ignore", "extensionValue": ("_unk_004", b"\x01\x02\x03")}]


def flatten(value):
    """Yields every component that has a simple value, as "name=value"."""
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list):
        for member in value:
            yield from flatten(member)
    elif isinstance(value, tuple) and isinstance(value[0], str):
        name, inner = value
        if isinstance(inner, bytes):
            yield f"{name}={inner.hex()}"
        elif isinstance(inner, (int, str)):
            yield f"{name}={inner}"
        elif isinstance(inner, tuple) and isinstance(inner[0], int):
            yield f"{name}={inner[0]:x}/{inner[1]}"
        else:
            yield from flatten(inner)


def enrich(ies):
    """Adds what another vendor might send and our decoders must skip, and reverses the order."""
    for ie in ies:
        if ie["value"][0] != "E-RABs-ToBeAdded-SgNBAddReqList":
            continue
        for item in ie["value"][1]:
            bearer = item["value"][1]
            bearer["en-DC-ResourceConfiguration"]["iE-Extensions"] = EXTENSIONS
            form, fields = bearer["resource-configuration"]
            qos = next(v for k, v in fields.items() if "QoS" in k)
            qos["gbrQosInformation"] = dict(GBR, **{"iE-Extensions": EXTENSIONS})
            qos["iE-Extensions"] = qos["allocationAndRetentionPriority"]["iE-Extensions"] = EXTENSIONS
            if form == "sgNBPDCPpresent":
                fields["max-MCG-admit-E-RAB-Level-QoS-Parameters"] = GBR
                fields["dL-Forwarding"] = "dL-forwardingProposed"
                fields["meNB-DL-GTP-TEIDatMCG"] = {"transportLayerAddress": (5, 13), "gTP-TEID": b"teid", "iE-Extensions": EXTENSIONS}
    ies.append({"id": 60001, "criticality": "reject", "value": ("_unk_004", b"\xff" * 3)})
    ies.reverse()


for line in sys.stdin:
    protocol, text = line.split()
    pdu = TYPES[protocol]
    pdu.from_aper(bytes.fromhex(text))
    value = pdu.get_val()
    name, message = value[1]["value"]
    answer = {"name": name, "values": list(flatten(message)), "again": pdu.to_aper(value).hex()}
    enrich(message["protocolIEs"])
    answer["enriched"] = pdu.to_aper(value).hex()
    print(json.dumps(answer))
