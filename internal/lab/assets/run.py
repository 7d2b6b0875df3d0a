"""Executes one notebook through the kernel "fpk", for fpklab run.

The one argument is a job in JSON; see run.go. The results go into the job's
scratch folder: result.json, and notebook.ipynb if all went well.
"""

from __future__ import annotations

import json
import os
import re
import signal
import sys
import threading
import time
from pathlib import Path
from typing import TypedDict

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode


class Job(TypedDict):
    Path: str
    Scratch: str
    AllowStderr: bool
    TimeoutSeconds: int
    Private: list[list[str]]  # pairs of a path of this machine and its stand-in


class Result(TypedDict):
    Seconds: list[float]  # for each code cell that ran
    Error: str
    Source: str  # of the cell that failed


COLOURS = re.compile(r"\x1b\[[0-9;]*m")


def die_with_parent() -> None:
    """Waits for the end of standard input. The kernel follows by itself."""
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGKILL)


def complaints(cell: NotebookNode) -> str:
    """Returns what a cell wrote to standard error, and its error if it has one."""
    text = ""
    for output in cell.outputs:
        if output.output_type == "stream" and output.name == "stderr":
            text += output.text
        elif output.output_type == "error" and output.evalue not in text:
            text += "\n".join(output.traceback) + "\n"
    return COLOURS.sub("", text).strip()


def execute(notebook: NotebookNode, job: Job, result: Result) -> None:
    # Sockets in a private folder: no port to race for, and none open to others.
    manager = AsyncKernelManager(
        kernel_name="fpk",
        transport="ipc",
        ip=os.path.join(job["Scratch"], "k"),
        connection_file=os.path.join(job["Scratch"], "connection.json"),
    )
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=job["TimeoutSeconds"] or None,
        startup_timeout=300,
        iopub_timeout=60,
        raise_on_iopub_timeout=True,
        record_timing=False,
    )
    folder = os.path.dirname(job["Path"])
    with client.setup_kernel(cwd=folder, cleanup_kc=True):
        # With anything else here, JupyterLab would change the file on opening it.
        assert client.kc is not None
        info = client.wait_for_reply(client.kc.kernel_info())
        assert info is not None
        notebook.metadata["language_info"] = info["content"]["language_info"]
        for index, cell in enumerate(notebook.cells):
            if cell.cell_type != "code":
                continue
            start = time.perf_counter()
            try:
                client.execute_cell(
                    cell, index, execution_count=client.code_cells_executed + 1
                )
                # A failed shell command or an unknown magic shows in no other way.
                if not job[
                    "AllowStderr"
                ] and "raises-exception" not in cell.metadata.get("tags", []):
                    result["Error"] = complaints(cell)
                    if result["Error"]:
                        result["Error"] += (
                            "\n(Output on standard error counts as failure; --allow-stderr accepts it.)"
                        )
            except CellExecutionError as error:
                result["Error"] = complaints(cell) or str(error)
            except CellTimeoutError:
                result["Error"] = f"still running after {job['TimeoutSeconds']} s"
            except DeadKernelError:
                result["Error"] = "the kernel died"
            result["Seconds"].append(time.perf_counter() - start)
            if result["Error"]:
                result["Source"] = cell.source
                return


def is_blank(output: NotebookNode) -> bool:
    """Tells a display that was cleared, such as a finished progress bar."""
    return output.output_type == "display_data" and all(
        isinstance(content, str)
        and re.fullmatch(r"\s*(<(div|span)[^>]*>\s*</\2>)?\s*", content)
        for content in output.data.values()
    )


def tidy(notebook: NotebookNode, private: list[list[str]]) -> None:
    """Removes from the outputs what tells of one machine or one run."""

    def scrub(text: str) -> str:
        if "gonb_" in text:  # the search is slow in a picture's base64
            text = re.sub(r"(/[^\s/\"'<>]+)*/gonb_[0-9a-f]{8}/", "", text)
            text = re.sub(r"gonb_[0-9a-f]{8}", "cell", text)
        for path, stand_in in private:
            text = re.sub(
                r"(?<![\w/+.-])" + re.escape(path) + r"(?![\w+-])", stand_in, text
            )
        return text

    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.metadata.pop("execution", None)
        outputs: list[NotebookNode] = []
        for output in cell.outputs:
            if (
                output.output_type == "stream"
                and outputs
                and outputs[-1].get("name") == output.name
            ):
                outputs[-1].text += output.text
            elif not is_blank(output):
                outputs.append(output)
        for output in outputs:
            if output.output_type == "stream":
                output.text = scrub(output.text)
            elif output.output_type == "error":
                output.evalue = scrub(output.evalue)
                output.traceback = [scrub(line) for line in output.traceback]
            else:
                for kind, content in output.data.items():
                    if kind.startswith("text/") and isinstance(content, str):
                        output.data[kind] = scrub(content)
        cell.outputs = outputs
    notebook.metadata["kernelspec"] = {
        "display_name": "Go (fpk)",
        "language": "go",
        "name": "fpk",
    }


def main() -> None:
    threading.Thread(target=die_with_parent, daemon=True).start()
    job: Job = json.loads(sys.argv[1])
    scratch = Path(job["Scratch"])
    result: Result = {"Seconds": [], "Error": "", "Source": ""}
    notebook = nbformat.read(job["Path"], as_version=4)
    execute(notebook, job, result)
    if not result["Error"]:
        tidy(notebook, job["Private"])
        nbformat.write(notebook, str(scratch / "notebook.ipynb"))
    (scratch / "result.json").write_text(json.dumps(result), encoding="utf-8")


if __name__ == "__main__":
    main()
