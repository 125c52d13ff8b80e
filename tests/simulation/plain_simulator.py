"""A plain, slow simulator of the whole model, written from the manual.

Every time is constant, so that it can follow the kernel exactly from the same first state. At each
event it works everything out afresh: who is halted, which clocks run, and the flows.
"""

from collections import Counter

import networkx as nx

from tests.simulation.reference import bunkers_of, flow_rule

_INSTANT = 1e-9


class PlainSimulator:
    """By name, `extras` has `cycle` as (hours, t/h) steps, and `daily` as the hours of work."""

    def __init__(self, mine, lines, extras, failures, crews):
        self.data, self.extras = dict(mine.nodes(data=True)), extras
        self.failures, self.crews = failures, crews
        self.causes = {n: list(mine[n]) for n in mine if self.data[n].get("kind") == "cause"}
        self.graph = mine.subgraph(set(mine) - set(self.causes))
        self.order = list(nx.topological_sort(self.graph))
        self.flows, self.storage = flow_rule(mine), bunkers_of(mine)
        # The element that each failure stops, unless it is a shared cause's.
        self.stops = {name: name for name in self.order}
        for cause, targets in self.causes.items():
            if len(targets) == 1 and not self.data[cause].get("derated_to"):
                self.stops[cause] = targets[0]
        self.line = {name: line for line in lines for name in line}
        self.now, self.totals = 0.0, Counter()
        self.level = {name: tonnes / 2 for name, tonnes in self.storage.items()}
        self.latched = set()
        # By name: the running hours to the next failure, and the repair or start-up left.
        self.life, self.repair, self.start = {}, {}, {}
        self.queue = []
        # By face: [step, tonnes or hours left].
        self.cycle = {}

    def run(self, hours):
        self.settle(is_first=True)
        while self.now < hours - _INSTANT:
            self.advance(hours)
            self.settle()
        return {key: total / hours for key, total in self.totals.items()}

    def is_planned(self, name):
        data, time = self.data[name], self.now + 1e-7
        start, end = self.extras[name].get("daily", (0, 24))
        if not start <= time % 24 < end:
            return True
        every = data.get("maintenance_every")
        return bool(every) and (time - data["maintenance_start"]) % every < data["maintenance_for"]

    def settle(self, is_first=False):
        while self.queue and len(self.repair) < self.crews:
            self.queue.sort(key=lambda name: -self.data[name].get("priority", 0))
            name = self.queue.pop(0)
            self.repair[name] = self.data[name]["mttr"]
        failed = {*self.repair, *self.queue}
        self.failed = {self.stops[name] for name in failed if name in self.stops}
        self.left = dict.fromkeys(self.order, 1.0)
        held = set()
        for cause in failed - set(self.stops):
            for name in self.causes[cause]:
                if share := self.data[cause].get("derated_to"):
                    self.left[name] = min(self.left[name], share)
                else:
                    held.add(name)
        self.planned = {name for name in self.order if self.is_planned(name)}
        self.full = {n for n in self.level if self.level[n] > self.storage[n] - 1e-6}
        self.empty = {n for n in self.level if self.level[n] < 1e-6}
        for name in self.level:
            resume = self.storage[name] * self.data[name].get("resume_level", 1)
            if self.level[name] < resume + 1e-6:
                self.latched.discard(name)
            elif name in self.full:
                self.latched.add(name)
        self.running, accepts = set(), set()
        for name in reversed(self.order):
            has_way = not self.graph[name] or accepts.intersection(self.graph[name])
            if not has_way or name in self.failed | self.planned | held:
                self.start.pop(name, None)
            else:
                self.start.setdefault(name, self.data[name].get("startup_time", 0) * (not is_first))
                if self.start[name] < _INSTANT:
                    self.running.add(name)
            has_room = name in self.level and name not in self.full
            if (name in self.running or has_room) and name not in self.latched:
                accepts.add(name)
        self.starting = set(self.start) - self.running
        self.down = self.failed | self.planned | held | self.starting

    def inflow(self, name):
        if name in self.cycle:
            return self.extras[name]["cycle"][self.cycle[name][0]][1] * self.left[name]
        return self.data[name].get("inflow", 0) * self.left[name]

    def can_fail(self, name, full, empty):
        if name not in self.stops:
            return True
        name = self.stops[name]
        if self.failures == "independent":
            return name not in self.failed | self.planned
        if self.failures == "line":
            return not set(self.line[name]) & (self.failed | self.planned | self.starting)
        return name not in self.down and self.is_on_a_route(name, full, empty)

    def is_on_a_route(self, name, full, empty):
        def is_reached(n):
            feeders = () if n in self.latched else self.graph.pred[n]
            return "inflow" in self.data[n] or any(gives(tail) for tail in feeders)

        def gives(n):
            return n not in self.down and ((n in self.level and n not in empty) or is_reached(n))

        def drains(n):
            return not self.graph[n] or any(takes(head) for head in self.graph[n])

        def takes(n):
            has_room = n in self.level and n not in full
            return n not in self.latched and (has_room or (n not in self.down and drains(n)))

        has_room = name in self.level and name not in full
        return (gives(name) and drains(name)) or (is_reached(name) and has_room)

    def advance(self, hours):
        data, level = self.data, self.level
        rates = self.flows(
            frozenset(self.down),
            frozenset(self.full),
            frozenset(self.empty),
            tuple((n, self.inflow(n)) for n in self.order if "inflow" in data[n]),
            tuple(
                (n, data[n]["capacity"] * s) for n, s in self.left.items() if "capacity" in data[n]
            ),
            tuple(arrow for arrow in self.graph.edges if arrow[1] in self.latched),
        )
        nets = {name: net for name in level if abs(net := rates["kept", name]) > 1e-6}
        full, empty = self.full - set(nets), self.empty - set(nets)
        failed = {*self.repair, *self.queue}
        ageing = [n for n in self.life if n not in failed and self.can_fail(n, full, empty)]
        speeds = {
            name: rates["taken", name] if self.inflow(name) else name in self.running
            for name in self.cycle
        }
        ends = [hours - self.now, *self.repair.values(), *(self.life[n] for n in ageing)]
        ends += [self.start[name] for name in self.starting]
        ends += [self.cycle[name][1] / speed for name, speed in speeds.items() if speed > 1e-6]
        for name, net in nets.items():
            floor = self.storage[name] * data[name]["resume_level"] if name in self.latched else 0
            ends.append(((self.storage[name] if net > 0 else floor) - level[name]) / net)
        for name in self.order:
            turns = [(24, time) for time in self.extras[name].get("daily", ())]
            if every := data[name].get("maintenance_every"):
                start = data[name]["maintenance_start"]
                turns += [(every, start), (every, start + data[name]["maintenance_for"])]
            ends += [(time - self.now - 1e-7) % period + 1e-7 for period, time in turns]
        span = min(ends)

        self.now += span
        for key, rate in rates.items():
            self.totals[key] += rate * span
        for name in self.order:
            self.totals["starting", name] += span * (name in self.starting)
            flow, capacity = rates["flow", name], data[name].get("capacity", 1e9) * self.left[name]
            self.totals["full", name] += span * (flow > capacity - 1e-6)
            taken = rates.get(("taken", name), 0)
            self.totals["held", name] += span * (1e-6 < taken < self.inflow(name) - 1e-6)
        for name, net in nets.items():
            level[name] += net * span
        for name in self.starting:
            self.start[name] -= span
        for name in list(self.repair):
            self.repair[name] -= span
            if self.repair[name] < _INSTANT:
                del self.repair[name]
        for name in ageing:
            self.life[name] -= span
            if self.life[name] < _INSTANT:
                self.life[name] = data[name]["mtbf"]
                self.queue.append(name)
        for name, speed in speeds.items():
            self.cycle[name][1] -= speed * span
            if self.cycle[name][1] < 1e-7:
                steps = self.extras[name]["cycle"]
                step = (self.cycle[name][0] + 1) % len(steps)
                self.cycle[name] = [step, steps[step][0] * (steps[step][1] or 1)]
