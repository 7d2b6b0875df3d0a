"""Talks to a new kernel through the server, as a browser does: client.py ADDRESS CELL...

It prints what the cells write, and the kinds of what they display. A cell that
ends in a dot is completed, not run.
"""

import asyncio
import json
import sys
import uuid
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, websocket_connect


async def submit(socket: WebSocketClientConnection, cell: str) -> None:
    request = uuid.uuid4().hex
    kind = "complete_request" if cell.endswith(".") else "execute_request"
    message = {
        "channel": "shell",
        "header": {"msg_id": request, "msg_type": kind, "session": "test", "version": "5.3"},
        "parent_header": {},
        "metadata": {},
        "content": {"code": cell, "cursor_pos": len(cell), "silent": False, "store_history": True},
    }
    await socket.write_message(json.dumps(message))
    replied = idle = False
    while not (replied and idle):
        answer = json.loads(await socket.read_message() or sys.exit("the kernel is gone"))
        if answer["parent_header"].get("msg_id") != request:
            continue
        content = answer["content"]
        replied = replied or answer["channel"] == "shell"
        idle = idle or content.get("execution_state") == "idle"
        sys.stdout.write(content.get("text", ""))
        for part in "data", "matches", "traceback":
            for item in content.get(part) or []:
                print(item)


async def main(address: str, *cells: str) -> None:
    server = urlsplit(address)
    kernels = f"{server.netloc}/api/kernels"
    started = await AsyncHTTPClient().fetch(
        f"http://{kernels}?{server.query}", method="POST", body="{}", request_timeout=300
    )
    kernel = json.loads(started.body)["id"]
    socket = await websocket_connect(f"ws://{kernels}/{kernel}/channels?{server.query}")
    for cell in cells:
        await submit(socket, cell)


asyncio.run(main(*sys.argv[1:]))
