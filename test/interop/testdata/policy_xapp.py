"""An xApp on O-RAN SC's Python framework, using only its documented calls.

argv: the RMR port, and "passive" for an xApp that never asks for its policies.
"""

import json
import sys

from ricxappframe.xapp_frame import RMRXapp, rmr

A1_POLICY_REQ, A1_POLICY_RESP, A1_POLICY_QUERY = 20010, 20011, 20012


def ask_for_policies(xapp):
    if "passive" in sys.argv:
        return
    if not xapp.rmr_send(json.dumps({"policy_type_id": 20008}).encode(), A1_POLICY_QUERY):
        sys.exit("cannot reach the A1 mediator")


def handle_policy(xapp, summary, sbuf):
    request = json.loads(summary[rmr.RMR_MS_PAYLOAD])
    if request["operation"] == "DELETE":
        status = "DELETED"
    else:
        status = "OK" if request["payload"]["threshold"] >= 0 else "ERROR"
    answer = json.dumps({
        "policy_type_id": request["policy_type_id"],
        "policy_instance_id": request["policy_instance_id"],
        "handler_id": "python",
        "status": status,
    }).encode()
    # xApps answer in both ways.
    if request["operation"] == "UPDATE":
        xapp.rmr_send(answer, A1_POLICY_RESP)
    else:
        xapp.rmr_rts(sbuf, new_payload=answer, new_mtype=A1_POLICY_RESP)
    xapp.rmr_free(sbuf)


app = RMRXapp(lambda xapp, _, sbuf: xapp.rmr_free(sbuf), rmr_port=int(sys.argv[1]), use_fake_sdl=True, post_init=ask_for_policies)
app.register_callback(handle_policy, A1_POLICY_REQ)
app.run()
