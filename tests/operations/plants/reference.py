"""A plain simulator of one history, written from the manual. It works out the whole state afresh at each event.

It shares only the uniform random numbers with the service, so the two must agree history by history.
"""

import hashlib
import itertools
import math
from collections import Counter
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from service.reliability.plants.draws import CHANGEOVERS, LIVES, REPAIRS, RandomStreams


def exact(time):
    return Fraction(str(time))


def duration(model, uniform):
    if not isinstance(model, dict):
        return exact(model)
    hazard, given = -math.log(uniform()), model["parameters"]
    return Fraction(hazard / given["rate"] if "rate" in given else given["scale"] * hazard ** (1 / given["shape"]))


class History:
    def __init__(self, body, replication):
        self.body, self.replication, self.labels = body, replication, Counter()
        self.units, self.shared, self.standbys = [], {}, []
        self.totals = Counter()  # by figure, or by (part, figure)
        self.system = self.build(body["system"])
        self.run()

    def stream(self, label, purposes):
        self.labels[label] += 1
        digest = hashlib.blake2b(f"{self.labels[label]} {label}".encode(), digest_size=8).digest()
        key, zero = np.frombuffer(digest, "<u8"), np.zeros(1, int)
        runs = range(self.replication, self.replication + 1)
        streams = [RandomStreams(key, self.body["seed"], purpose, runs) for purpose in purposes]
        return [lambda it=it: it.uniform(zero, zero)[0] for it in streams]

    def unit(self, name, leaf):
        lives, repairs = self.stream(f"part {name}", (LIVES, REPAIRS))
        unit = SimpleNamespace(kind="unit", name=name, leaf=leaf, lives=lives, repairs=repairs)
        self.units.append(unit)
        self.renew(unit)
        return unit

    def named(self, name):
        if name not in self.shared:
            self.shared[name] = self.unit(name, self.body["parts"][name])
        return self.shared[name]

    def build(self, node):
        if "model" in node:
            return self.unit(node["name"], node)
        if "part" in node:
            return self.named(node["part"])
        if "network" in node:
            edges = node["network"]["edges"]
            names = [name for edge in edges for name in edge if name not in ("source", "sink")]
            return SimpleNamespace(kind="network", edges=edges, parts={name: self.named(name) for name in names})
        kind = next(kind for kind in ("series", "parallel", "k_of_n", "standby") if kind in node)
        block, inner = SimpleNamespace(kind=kind), node[kind]
        if kind == "standby":
            (block.chances,) = self.stream("standby ", (CHANGEOVERS,))
        listed = inner["of"] if isinstance(inner, dict) else inner
        block.members = [self.build(member) for member in listed for _ in range(member.get("count", 1))]
        if kind == "standby":
            block.running, block.switch = block.members[0], inner.get("switch_reliability", 1)
            self.standbys.append(block)  # inner blocks come first
        else:
            block.needed = inner["k"] if kind == "k_of_n" else len(block.members) if kind == "series" else 1
        return block

    def renew(self, unit):
        life, plan = duration(unit.leaf["model"], unit.lives), unit.leaf.get("preventive")
        unit.state, unit.planned = "up", bool(plan) and plan["interval"] <= life
        unit.left = exact(plan["interval"]) if unit.planned else life

    def is_up(self, node):
        if node.kind == "unit":
            return node.state == "up"
        if node.kind == "standby":
            return node.running is not None
        if node.kind == "network":
            return self.connects(node, {name for name, unit in node.parts.items() if self.is_up(unit)})
        return sum(map(self.is_up, node.members)) >= node.needed

    def connects(self, network, working):
        reached = {"source"}
        for _ in network.edges:
            reached |= {end for start, end in network.edges if start in reached and end in {*working, "sink"}}
        return "sink" in reached

    def output(self, node):
        if not self.is_up(node):
            return 0
        if node.kind == "unit":
            return node.leaf.get("capacity", math.inf)
        if node.kind == "standby":
            return self.output(node.running)
        if node.kind == "network":  # the greatest flow is the least cut
            names = set(node.parts)
            cuts = (cut for size in range(len(names) + 1) for cut in itertools.combinations(names, size))
            return min(
                sum(self.output(node.parts[name]) for name in cut)
                for cut in cuts
                if not self.connects(node, names - set(cut))
            )
        return (min if node.kind == "series" else sum)(map(self.output, node.members))

    def in_service(self, node):
        if node is None or node.kind == "unit":
            return [node] if node else []
        if node.kind == "standby":
            return self.in_service(node.running)
        members = node.parts.values() if node.kind == "network" else node.members
        return [unit for member in members for unit in self.in_service(member)]

    def change(self, unit, step, planned):
        """Apply `step` to the unit, and then let the standby blocks hand over."""
        before = {id(member): self.is_up(member) for block in self.standbys for member in block.members}
        step(unit)
        for block in self.standbys:
            in_order = [member for member in block.members if self.is_up(member)]
            if block.running is None:
                block.running = next((member for member in in_order if not before[id(member)]), None)
            elif not self.is_up(block.running):
                block.running = in_order[0] if in_order and (planned or block.chances() < block.switch) else None

    def stop(self, unit):
        if unit.planned:
            plan = unit.leaf["preventive"]
            unit.state, unit.until = "planned_stop", self.now + exact(plan["duration"])
            self.totals["cost"] += plan["cost"]
            self.totals[unit.name, "planned_stops"] += 1
            return
        self.totals["cost"] += unit.leaf.get("repair_cost", 0)
        self.totals[unit.name, "failures"] += 1
        unit.state, unit.failed = "waiting_for_crew", self.now
        if pool := unit.leaf.get("spare"):
            self.orders.append((self.now + exact(self.body["spares"][pool]["lead_time"]), pool))
            unit.state = "waiting_for_spare"

    def allot(self):
        by_failure = sorted((it for it in self.units if it.state.startswith("waiting")), key=lambda it: it.failed)
        for unit in by_failure:
            if unit.state == "waiting_for_spare" and self.stock[unit.leaf["spare"]]:
                self.stock[unit.leaf["spare"]] -= 1
                unit.state = "waiting_for_crew"
        for unit in by_failure:
            busy = sum(it.state == "repair" for it in self.units)
            if unit.state == "waiting_for_crew" and busy < self.body.get("crews", math.inf):
                unit.state, unit.until = "repair", self.now + duration(unit.leaf["repair"], unit.repairs)

    def run(self):
        body, totals, cause, stopped = self.body, self.totals, None, None
        self.now, self.orders, horizon = Fraction(0), [], exact(body["horizon"])
        self.stock = {name: pool["stock"] for name, pool in body.get("spares", {}).items()}
        while True:
            was_up = self.is_up(self.system)
            running = {id(it) for it in self.in_service(self.system) if was_up or body.get("ages_while_down", True)}
            events = [(horizon, 0, 0)] + [(time, 1, place) for place, (time, _) in enumerate(self.orders)]
            for place, unit in enumerate(self.units):
                if unit.state in ("repair", "planned_stop"):
                    events.append((unit.until, 2, place))
                elif unit.state == "up" and (id(unit) in running or not unit.left):
                    events.append((self.now + unit.left, 3 + unit.planned, place))
            time, kind, place = min(events)
            elapsed = time - self.now
            for unit in self.units:
                if unit.state != "up":
                    totals[unit.name, "down_time"] += float(elapsed)
                    totals[unit.name, unit.state] += float(elapsed)
                elif id(unit) in running:
                    unit.left -= elapsed
            if not was_up:
                for key in ("down_time", (cause.name, "system_down_time"), stopped.state if stopped else "other_parts"):
                    totals[key] += float(elapsed)
                totals["cost"] += float(elapsed) * body["downtime_cost"]
                totals.update(("down at", at) for at in body["times"] if self.now <= exact(at) < time)
            if "demand" in body:
                totals["production"] += min(self.output(self.system) / body["demand"], 1) * float(elapsed / horizon)
            self.now = time
            if kind == 0:
                return
            if kind == 1:
                self.stock[self.orders.pop(place)[1]] += 1
            else:
                unit = self.units[place]
                self.change(unit, self.renew if kind == 2 else self.stop, kind == 4)
                if unit is stopped:
                    stopped = None
                if was_up and not self.is_up(self.system):
                    cause = stopped = unit
                    totals.update(["system_failures", (unit.name, "system_failures")] * (kind == 3))
            self.allot()
