import pandas as pd


def visits(**added):
    """Six customers, who each wait 1 at the first node and 3 at the second."""
    rows = [
        {
            "id_number": i,
            "customer_class": "Customer",
            "node": node,
            "arrival_date": arrival,
            "waiting_time": wait,
            "service_start_date": arrival + wait,
            "service_time": 0.5,
            "time_blocked": 0,
            "exit_date": arrival + wait + 0.5,
            "record_type": "service",
        }
        for i in range(1, 7)
        for node, arrival, wait in [(1, i, 1), (2, i + 1.5, 3)]
    ]
    return pd.DataFrame(rows).assign(**added)


def test_nodes_stay_apart(read):
    table = read(visits().to_csv())
    roles = table.roles
    assert (roles.layout, roles.by, roles.clock) == ("Ciw", ("node",), "arrival_date")
    assert roles.values == ("waiting_time", "service_time")
    assert (roles.replication, table.notes, table.doubts) == (None, (), ())


def test_names_with_capitals_and_spaces(read):
    frame = visits().rename(columns=lambda name: name.replace("_", " ").title())
    assert read(frame.to_csv(index=False)).roles.by == ("Node",)


def test_only_services_count(read):
    table = read(visits(record_type=["service", "renege"] * 6).to_csv())
    assert set(table.numbers("waiting_time")) == {1}
    assert "6 of the 12 records are of type 'renege'" in table.notes[0]


def test_records_of_one_other_type_are_the_users_choice(read):
    assert len(read(visits(record_type="renege").to_csv())) == 12


def test_classes_are_pointed_out(read):
    table = read(visits(customer_class=["child"] * 6 + ["adult"] * 6).to_csv())
    assert "--by customer_class" in table.notes[0]


def test_runs_joined_without_a_label_are_doubted(read):
    assert "several runs" in read(pd.concat([visits(), visits()]).to_csv()).doubts[0]


def test_a_label_of_the_runs_must_not_be_passed_over(read):
    table = read(pd.concat([visits(world="a"), visits(world="b")]).to_csv())
    assert (table.roles.parameters, table.doubts) == (("world",), ())
