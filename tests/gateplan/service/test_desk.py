"""Marks on alerts, handover notes, and the news that a board gets."""

from random import Random

from tests.gateplan.service.harness import DAY, QUICK, desk_at, update
from tests.gateplan.service.test_aircraft import airport, places, table

ROWS = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "11:30", "13:00", "XX3", "XX4")


def crowded(desk):
    """Both at G1, with 5 of the buffer's 15 minutes between them."""
    desk.work()
    assert desk.edit({"move": "A", "gate": "G1"}, {"move": "B", "gate": "G1"}).status_code == 201
    desk.pin("A", None), desk.pin("B", None)
    desk.tell(update("XX2", estimated="11:25"))


def mark(desk, action, kind="buffer", **more):
    alert = next(alert["id"] for alert in desk.live()["alerts"] if alert["kind"] == kind)
    return desk.client.post(f"/api/live/{DAY}/marks", json={"alert": alert, "action": action, **more})


def marks(desk):
    return [(alert["kind"], alert["mark"] and alert["mark"]["action"]) for alert in desk.live()["alerts"]]


def test_an_accepted_buffer_outlasts_restarts_and_runs_until_it_gets_shorter(tmp_path):
    with airport(tmp_path, "05:00", *ROWS) as desk:
        crowded(desk)
        assert "reason" in mark(desk, "accept").json()["detail"]
        assert mark(desk, "accept", by="Night desk", reason="Tug is ready").status_code == 201
        desk.client.post("/api/handover", json={"text": "Watch G1.", "by": "Night desk"})
    with desk_at(tmp_path, f"{DAY} 06:00+01:00") as desk:
        desk.save("turns.csv", table(*((name.lower(), *rest) for name, *rest in ROWS)))
        assert (desk.run()["status"], places(desk)) == ("published", {"XX1": "G1", "XX3": "G1"})
        [alert], [note] = desk.live()["alerts"], desk.live()["handover"]
        assert (alert["mark"]["by"], alert["mark"]["reason"], note["text"]) == (
            "Night desk",
            "Tug is ready",
            "Watch G1.",
        )
        actions = [entry["action"].partition(":")[0] for entry in desk.get("audit")["entries"] if entry["by"]]
        assert actions == ["Handover note", "Accepted"]
        desk.tell(update("XX2", estimated="11:20"))
        assert marks(desk) == [("buffer", "accept")]
        desk.tell(update("XX2", estimated="11:26"))
        assert marks(desk) == [("buffer", None)]
        desk.run()
        assert sorted(places(desk).values()) == ["G1", "G2"]


def test_a_snooze_ends_and_marked_alerts_come_last(tmp_path):
    with airport(tmp_path, "05:00", *ROWS, ("C", "15:00", "16:00", "XX5", "XX6")) as desk:
        crowded(desk)
        desk.tell(update("XX5", aircraft="333"))
        assert mark(desk, "accept", "category", reason="It will do").status_code == 422
        mark(desk, "snooze", minutes=30)
        desk.at("05:29")
        assert marks(desk) == [("category", None), ("buffer", "snooze")]
        desk.at("05:30")
        assert marks(desk) == [("buffer", None), ("category", None)]
        mark(desk, "acknowledge", "category"), mark(desk, "acknowledge"), mark(desk, "clear", "category")
        assert marks(desk) == [("category", None), ("buffer", "acknowledge")]
        desk.tell(update("XX2", estimated="11:40"))
        assert marks(desk) == [("overlap", None), ("category", None)]
        assert desk.client.post(f"/api/live/{DAY}/marks", json={"alert": "x", "action": "clear"}).status_code == 409


def test_automatic_repair_leaves_alone_what_a_planner_has_undone(tmp_path):
    with airport(tmp_path, "05:00", *ROWS, keys='repair = "auto"') as desk:
        crowded(desk)
        assert (desk.alerts(), desk.plan()["by"]) == ([], "automatic repair")
        undone = desk.restore(desk.plan()["undo_to"], by="Desk").json()["version"]
        desk.tell(update("XX4", estimated="13:05"))
        assert (marks(desk), desk.plan()["version"]) == ([("buffer", "acknowledge")], undone)
        mark(desk, "clear")
        assert (desk.alerts(), desk.plan()["by"]) == ([], "automatic repair")


def test_a_board_that_adds_up_the_news_has_the_live_view(tmp_path):
    random, tag, values = Random(0), "", {}
    rows = [(f"T{k}", f"{6 + k // 2}:00", f"{6 + k // 2}:40", f"XX{2 * k + 1}", f"XX{2 * k + 2}") for k in range(24)]
    with airport(tmp_path, "05:00", *rows) as desk:
        desk.save("scenario.toml", "rules.buffer_minutes = 15\n" + QUICK)
        desk.work()
        desk.tell(*(update(f"XX{2 * k + 2}", estimated=f"{8 + k // 2:02}:10") for k in range(8)))
        for step in range(16):
            k = random.randrange(24)
            told = random.choice(
                [{"cancelled": random.random() < 0.5}, {"estimated": f"{7 + k // 2:02}:{k + step:02}"}]
            )
            desk.tell(update(f"XX{2 * k + 1}", **told))
            if step % 8 == 7:
                desk.edit({"move": f"T{k}", "gate": "APRON"})
            response = desk.client.get(f"/api/live/{DAY}/news", params={"since": "lost" if step == 12 else tag})
            tag, is_whole, changed = response.json().values()
            assert is_whole == (step in (0, 12))
            assert response.headers["content-encoding"] == "gzip" if is_whole else "gates" not in changed
            assert "plan.version" in changed or sum("old" not in turn for turn in changed.get("turns", [])) <= 1
            for key, value in changed.items():
                if isinstance(value, list):
                    value = [
                        x for item in value for x in (values[key][slice(*item["old"])] if "old" in item else [item])
                    ]
                values[key] = value
            live = desk.live()
            pairs = zip(values["alerts"], live["alerts"], strict=True)
            alerts = [own | {"fixes": alert["fixes"]} if own["fixes"] is None else own for own, alert in pairs]
            assert {key: values[key] for key in live} | {"alerts": alerts} == live
            assert values["plan.changes"] == desk.plan()["changes"]
        late = [alert for alert, own in zip(live["alerts"], values["alerts"], strict=True) if own["fixes"] is None]
        assert [desk.get(f"live/{DAY}/fixes", alert=alert["id"]) for alert in late] == [a["fixes"] for a in late] != []
