"""A board without its server, asked as the page asks it."""

from fjssp_sa.board.folder import Folder
from fjssp_sa.board.requests import answer
from fjssp_sa.board.state import Board
from fjssp_sa.cli.board import Options, invocation_of
from fjssp_sa.cli.commands import parsed_flags


class Client:
    def __init__(self, path, *flags):
        given = parsed_flags(["board", str(path), "--iterations", "2000", "--seed", "1", "--threads", "1", *flags])
        self.folder = Folder(str(path))
        self.folder.path.mkdir(exist_ok=True)
        self.board = Board(invocation_of(Options(**given), self.folder), self.folder)

    def get(self, name, **request):
        return answer(self.board, name, request)

    def do(self, change, **request):
        """Once any search that it starts has ended."""
        state = answer(self.board, change, {"revision": self.board.revision, **request})
        if search := self.board.search:
            search._thread.join()
        return state

    def pin(self, job, operation, machine, start, **more):
        op = self.steps.index((job, operation))
        return self.do("pin", op=op, machine=self.plan.instance.machine_labels.index(machine), start=start, **more)

    @property
    def plan(self):
        return self.board.draft.schedule

    @property
    def steps(self):
        return [(str(record["job"]), str(record["operation"])) for record in self.plan.records()]

    @property
    def places(self):
        return {step: (one["machine"], one["start"]) for step, one in zip(self.steps, self.plan.records(), strict=True)}
