"""Python's half of sdl_test.go. The argument names the function to run."""

import sys
import time

from ricsdl.syncstorage import SyncStorage
from ricxappframe.entities.rnib.cell_pb2 import Cell
from ricxappframe.entities.rnib.nb_identity_pb2 import CONNECTED, DISCONNECTED, NbIdentity
from ricxappframe.entities.rnib.nb_types_pb2 import EN_GNB, HOME_ENB
from ricxappframe.entities.rnib.nodeb_info_pb2 import Node, NodebInfo
from ricxappframe.xapp_sdl import SDLWrapper

sdl, packing = SyncStorage(), SDLWrapper()
RECORD = {"name": "a", "pci": 300, "load": 0.5, "raw": b"\x00", "tags": [-1, 70000]}


def same(got, want):
    if got != want:
        raise AssertionError(f"got {got!r}, want {want!r}")


def data():
    for ns in ["e2Manager", "A1m_ns", "xapp"]:
        same(sdl.get(ns, {"go", "absent"}), {"go": b"\x00\xff" + ns.encode()})
        sdl.set(ns, {"python": b"\xff\x00" + ns.encode()})
    same(sorted(sdl.find_keys("xapp", "go*")), ["go", "go group", "go lock", "go record"])
    same(packing.get("xapp", "go record"), RECORD)
    same(packing.is_member("xapp", "go group", RECORD), True)
    packing.set("xapp", "python record", RECORD)
    packing.add_member("xapp", "python group", RECORD)

    same(sdl.get_lock_resource("xapp", "go lock", 60).acquire(0.01, 0.05), False)
    same(sdl.get_lock_resource("xapp", "python lock", 3600).acquire(), True)


def events():
    # ricsdl publishes only through the original's Redis module, so its message goes out by PUBLISH.
    backend = sdl.get_backend()
    redis = backend.get_redis_connection("xapp")
    heard = []
    sdl.subscribe_channel("xapp", lambda channel, events: heard.append((channel, events)), "from go")
    while redis.pubsub_numsub("{xapp},from go")[0][1] == 0:
        time.sleep(0.01)
    redis.publish(*backend._prepare_channels("xapp", {"from python": ["one", "two"]})[0])
    while not heard:
        sdl.handle_events()
        time.sleep(0.01)
    same(heard, [("from go", ["three", "four"])])
    same(sdl.get("xapp", {"announced"}), {"announced": b"1"})


def rnib():
    def read(kind, key):
        return kind.FromString(sdl.get("e2Manager", {key})[key])

    gnb = NodebInfo(ran_name="gnb", ip="10.0.0.1", port=36422, node_type=Node.GNB, connection_status=CONNECTED, setup_from_network=True)
    gnb.global_nb_id.plmn_id, gnb.global_nb_id.nb_id = "02f829", "0101"
    gnb.gnb.gnb_type = EN_GNB
    gnb.gnb.ran_functions.add(ran_function_id=2, ran_function_definition="AB", ran_function_revision=3, ran_function_oid="1.3")
    cell = gnb.gnb.served_nr_cells.add()
    cell.nr_neighbour_infos.add(nr_pci=11, nr_cgi="n11", nr_mode=1)
    info = cell.served_nr_cell_information
    info.nr_pci, info.cell_id, info.stac5g, info.nr_mode = 10, "n10", "01", 2
    info.served_plmns.append("02f829")
    info.choice_nr_mode.tdd.nr_freq_info.nr_ar_fcn = 632628
    info.choice_nr_mode.tdd.nr_freq_info.frequency_bands.add(nr_frequency_band=78)
    same(read(NodebInfo, "RAN:gnb"), gnb)
    same(read(NodebInfo, "GNB:02f829:0101"), gnb)
    for key in ["NRCELL:n10", "PCI:gnb:0a"]:
        same(read(Cell, key), Cell(type=Cell.NR_CELL, served_nr_cell=cell))
    identity = NbIdentity(inventory_name="gnb", global_nb_id=gnb.global_nb_id, connection_status=CONNECTED)
    same(sdl.get_members("e2Manager", "GNB"), {identity.SerializeToString()})

    enb = NodebInfo(ran_name="enb", node_type=Node.ENB, connection_status=DISCONNECTED)
    enb.enb.enb_type = HOME_ENB
    cell = enb.enb.served_cells.add(pci=7, cell_id="l7", tac="02", broadcast_plmns=["02f829"], eutra_mode=1)
    cell.choice_eutra_mode.fdd.ulear_fcn, cell.choice_eutra_mode.fdd.dlear_fcn = 19300, 1300
    cell.neighbour_infos.add(ecgi="l8", pci=8, ear_fcn=1300, tac="03")
    sdl.set("e2Manager", {"RAN:enb": enb.SerializeToString(), "CELL:l7": Cell(type=Cell.LTE_CELL, served_cell_info=cell).SerializeToString()})
    identity = NbIdentity(inventory_name="enb", connection_status=DISCONNECTED, health_check_timestamp_sent=9)
    sdl.add_member("e2Manager", "ENB", {identity.SerializeToString()})


globals()[sys.argv[1]]()
