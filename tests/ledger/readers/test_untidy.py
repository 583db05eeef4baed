"""A table says the same however it is saved, and what is in doubt is refused."""

import pytest

from ledger.readers import vocabulary
from ledger.readers.plain import PLAIN_TABLES
from tests.ledger.readers.samples import (
    FORMS,
    SAMPLES,
    as_csv,
    column_of,
    facts_in,
    reading_of,
    refusal_of,
)

HELD = {"date": "2024-02-15", "portfolio": "P"}


def held(*quantities, delimiter=";", **columns):
    rows = [("isin", "quantity", *columns)]
    rows += zip("ABCDEF", quantities, *columns.values(), strict=False)
    return as_csv(rows, delimiter)


def dated(*days):
    return as_csv([("date", "working"), *((day, "yes") for day in days)])


def test_every_table_has_a_sample():
    assert SAMPLES.keys() == {table.name for table in PLAIN_TABLES}


@pytest.mark.parametrize("form", FORMS)
def test_every_table_says_the_same_in_every_form(form):
    for table, rows in SAMPLES.items():
        clean = facts_in(as_csv(rows))
        assert len(clean) == len(rows) - 1
        reading = reading_of(FORMS[form](table, rows))
        assert (table, reading.problems) == (reading.format, [])
        assert [(f.kind.name, f.name, f.period, f.row) for f in reading.facts] == clean


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=lambda table: table.name)
def test_each_other_name_of_a_column_leads_to_it(table):
    names = [column.name for column in table.columns]
    for place, name in enumerate(names):
        assert not vocabulary.other_names(table.name, name)[0].isascii() or name == "isin"
        for other in vocabulary.other_names(table.name, name):
            reading = reading_of(as_csv([[*names[:place], other, *names[place + 1 :]]]))
            assert (other, reading.format, reading.warnings[:-1]) == (other, table.name, [])


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1 250", "1\u202f234\u202f567,5", "1'000"], ["1250", "1234567.5", "1000"]),
        (["1,250", "2,5"], ["1.25", "2.5"]),
        (["1,250", "1,234,567"], ["1250", "1234567"]),
        (["1.250", "1.099,5"], ["1250", "1099.5"]),
        (["1,250", "0,125"], ["1.25", "0.125"]),
        (["1,250", "12000"], ["1.25", "12000"]),  # it has no separator between thousands
        (["(5)", "5-", "−5", "+5", "５", "5 шт."], ["-5", "-5", "-5", "5", "5", "5"]),
        (["1,5E+03", ",5"], ["1500", "0.5"]),
    ],
)
def test_a_column_decides_its_decimal_mark(cells, numbers):
    assert column_of(held(*cells), "quantity", **HELD) == numbers


@pytest.mark.parametrize(
    ("cell", "delimiter", "point", "comma"),
    [
        ("1,250", ";", "1250", "1.25"),
        ("1,250", ",", "1250", "1.25"),
        ("1.250", "\t", "1.25", "1250"),
    ],
)
def test_a_number_in_doubt_is_refused_until_an_option_settles_it(cell, delimiter, point, comma):
    table = held("7", cell, delimiter=delimiter)
    problem = refusal_of(table, **HELD)
    assert (problem.row, problem.column, "--decimal" in problem.remedy) == (3, "quantity", True)
    assert column_of(table, "quantity", decimal="point", **HELD) == ["7", point]
    assert column_of(table, "quantity", decimal="comma", **HELD) == ["7", comma]


def test_the_other_columns_settle_only_what_they_plainly_show():
    assert column_of(held("1,250", cost_price=["99,5"]), "quantity", **HELD) == ["1.25"]
    assert column_of(held("1,250", cost_price=["1,099.5"]), "quantity", **HELD) == ["1250"]
    assert refusal_of(held("1.5", cost_price=["99,125"]), **HELD).column == "cost_price"
    assert refusal_of(held(1, 2, cost_price=["99,125", "99.5"]), **HELD).column == "cost_price"


def test_a_count_has_no_fraction():
    assert column_of("date;instrument;trades\n15.02.2024;A;1,250", "trades") == ["1250"]
    assert "--decimal" in refusal_of("date;instrument;trades\n15.02.2024;A;5,000").remedy


def test_two_marks_or_an_option_against_the_column_are_refused():
    assert "'1.5' and a decimal comma in '2,5'" in refusal_of(held("1.5", "2,5"), **HELD).cause
    assert "contradicts" in refusal_of(held("1.5"), decimal="comma", **HELD).cause


@pytest.mark.parametrize("cell", ["5%", "$5", "1 2", "12,34,567", "5 тыс.", "#DIV/0!", "#N/A", "-"])
def test_what_is_no_quantity_is_refused(cell):
    assert refusal_of(held(cell), **HELD).column == "quantity"


def test_a_mark_for_no_value_is_unknown_and_is_counted():
    reading = reading_of(held(1, 2, 3, cost_price=["#Н/Д", "—", "9"]), **HELD)
    assert [fact.row.get("cost_price") for fact in reading.facts] == [None, None, "9"]
    assert [(w.column, w.cause[-2:]) for w in reading.warnings] == [("cost_price", "2.")]


def test_a_column_decides_the_order_of_its_dates():
    assert column_of(dated("01/02/2024", "13/02/2024"), "date") == ["2024-02-01", "2024-02-13"]
    assert column_of(dated("01/02/2024", "02/13/2024"), "date") == ["2024-01-02", "2024-02-13"]
    assert column_of(dated("02/02/2024", "01.02.24"), "date") == ["2024-02-02", "2024-02-01"]
    assert "one order" in refusal_of(dated("13/02/2024", "02/14/2024")).remedy
    assert "contradicts" in refusal_of(dated("13/02/2024"), date_order="mdy").cause


def test_a_date_in_doubt_is_refused_until_an_option_settles_it():
    table = dated("2024-03-03", "01-02-2024")
    assert (refusal_of(table).row, "--date-order" in refusal_of(table).remedy) == (3, True)
    assert column_of(table, "date", date_order="mdy")[1] == "2024-01-02"


@pytest.mark.parametrize(
    "cell",
    [
        *("2024/02/15", "2024.2.15", "15.02.2024 0:00:00", "15.02.2024г.", "Feb 15, 2024"),
        *("15 February 2024", "15.фев.24", "45337,75", "2024-02-15T00:00:00Z"),
        *("«15» февраля 2024 года", "2024-02-15T23:10:00.000+03:00"),
    ],
)
def test_spellings_of_a_date(cell):
    assert column_of(dated(cell), "date") == ["2024-02-15"]


@pytest.mark.parametrize(
    "cell", ["2024", "02.15.2024", "2024-02-14T21:00:00Z", "Feb 2024", "150224"]
)
def test_what_is_no_one_day_is_refused(cell):
    assert cell in refusal_of(dated(cell)).cause


def test_options_supply_only_what_a_table_lacks():
    assert (
        "--date and --portfolio" in refusal_of("ISIN;Наименование;Валюта;Кол-во\nA;Б;RUB;1").remedy
    )
    assert facts_in("Дата;ISIN;Кол-во, шт.\n;A;1", **HELD)[0][1:3] == ("P", "2024-02-15")
    own = reading_of("Дата;ISIN;Кол-во\n14.02.2024;A;1\n;B;1", **HELD)
    assert (own.facts[0].period, own.problems[0].row) == ("2024-02-14", 3)
    assert "--date is not used" in own.warnings[0].cause


def test_a_security_is_named_by_the_surest_cell_of_its_row():
    table = (
        "Бумага;Тикер;ISIN;Количество\nСбербанк;SBER;RU0009029540;1\nГазпром;GAZP;;1\nВексель;;;1"
    )
    assert column_of(table, "instrument", **HELD) == ["RU0009029540", "GAZP", "Вексель"]


def test_russian_names_are_not_taken_for_codes():
    table = "isin;quantity\nМОЕХ;1\nКР-1;1\nСБЕР;1\nsВer;1"
    assert column_of(table, "instrument", **HELD) == ["MOEX", "КР-1", "СБЕР", "SBER"]
    rating = facts_in("date,subject,agency,rating\n2024-02-15,МТС,АКРА (АО),ААА(RU)")[0]
    assert (rating[1], rating[3]["rating"]) == ("МТС", "AAA(RU)")


def test_a_scaled_column_is_not_read_as_units():
    assert "scaled" in refusal_of("ISIN;Дата;Количество, тыс. шт.\nA;15.02.2024;1", **HELD).cause
    titled = reading_of("Позиции, тыс. шт.\nISIN;Количество\nA;1", **HELD)
    assert "thousands" in titled.warnings[0].cause


def test_totals_are_left_out_and_checked():
    table = "ISIN;Количество\n;шт.\nA;1 000\nTOTAL SA;5\nИтого:;{}\n"
    assert column_of(table.format("1 005"), "instrument", **HELD) == ["A", "TOTAL SA"]
    assert reading_of(table.format("1 005"), **HELD).warnings == []
    assert "come to 1005" in reading_of(table.format("2 005"), **HELD).warnings[0].cause


def test_a_row_that_lacks_cells_is_not_taken_for_a_total_or_a_remark():
    header = "portfolio,date,instrument,quantity\nP,2024-02-15,A,1\n\n"
    assert facts_in(header + "Total return,2024-02-15,A,1")[1][1] == "Total return"
    assert refusal_of(header + "Main book,2024-02-15,A").row == 4
    assert refusal_of(header + "P,2024-02-15,B,1,5").row == 4
    assert len(facts_in("issuer,type\nFirst Bank,bank\n\nSecond Bank,bank\nИтого,")) == 2
    assert len(facts_in("isin;qty\nA;1\nИтого;1\nГлавный бухгалтер;подпись", **HELD)) == 1


def test_a_header_of_two_rows_and_a_repeated_one():
    table = "ISIN;Количество;Приобретение\n;;Цена покупки\nA;1;99"
    assert reading_of(table, **HELD).problems
    table = "ISIN;Остаток на счёте;\n;Количество;Цена покупки\nA;1;99"
    assert column_of(table, "cost_price", **HELD) == ["99"]
    assert column_of("isin,qty\nA,1\nisin,qty\nB,2", "quantity", **HELD) == ["1", "2"]


@pytest.mark.parametrize("name", ["Банк", "ТОРГОВЫЙ", "торговый портфель", "Счёт № 1", "Юг", "А"])
@pytest.mark.parametrize("encoding", ["cp1251", "cp866"])
def test_a_russian_encoding_is_told_from_one_word(name, encoding):
    table = f"portfolio,allows_short\n{name},no".encode(encoding)
    assert facts_in(table)[0][1] == name


@pytest.mark.parametrize(
    ("name", "encoding"), [("банк", "cp1251"), ("Торговый", "koi8-r"), ("Société", "cp1252")]
)
def test_an_encoding_in_doubt_is_refused_until_it_is_named(name, encoding):
    table = f"portfolio,allows_short\n{name},no".encode(encoding)
    assert "--encoding" in refusal_of(table).remedy
    assert facts_in(table, encoding=encoding)[0][1] == name


def test_damaged_utf8_is_not_taken_for_another_encoding():
    assert refusal_of("portfolio,allows_short\nТорговый,no\nБанк".encode()[:-1]).row == 3


def test_a_unit_that_contradicts_a_column_is_not_dropped():
    (flow,) = facts_in("ISIN;Дата выплаты;Купон, %;Амортизация, %\nA;15.02.2024;7,1;10")
    assert flow[3] == {"date": "2024-02-15", "rate": "7.1"}
    assert "lacks quantity" in refusal_of("ISIN;Остаток, руб.\nA;5", **HELD).cause
    assert column_of("ISIN;Остаток, руб.;Остаток, шт.\nA;5;2", "quantity", **HELD) == ["2"]
    assert "руб." in refusal_of("ISIN;Остаток\n;руб.\nA;5", **HELD).cause


@pytest.mark.parametrize(
    "row", ["1;2", "SBER Итог;1", "Подытог;1", "Total shares;1", "ISIN ;Кол-во"]
)
def test_rows_that_are_no_positions(row):
    assert column_of(f"ISIN;Кол-во\n{row}\nA;1", "instrument", **HELD) == ["A"]


@pytest.mark.parametrize(
    ("table", "warned"),
    [
        ("ISIN;Кол-во\nA;1\n\nОФЗ 26238;", "'ОФЗ 26238' is taken for a remark"),
        ("ISIN;Кол-во\nA;1\nИтого;1\nB;1\nИтого;1\nВсего;8", "come to 2"),
        ("Дата:;31.01.2024;Портфель:;P\nISIN;Кол-во\nA;1", "The title speaks of 2024-01-31"),
    ],
)
def test_what_is_left_out_and_might_matter_is_said(table, warned):
    reading = reading_of(table, **HELD)
    assert (reading.problems, warned in reading.warnings[-1].cause) == ([], True)


def test_files_of_other_programs():
    rates = "Цифр. код;Букв. код;Единиц;Валюта;Курс\n344;HKD;10;Гонконгских долларов;72,9379"
    assert column_of(rates, "rate", date="2024-02-15") == ["7.29379"]
    assert (
        facts_in('Эмитент;Тип\n"Сбербанк" ПАО;bank\n\x1a'.encode("cp866"))[0][1] == '"Сбербанк" ПАО'
    )
    table = 'Портфель;ISIN;Кол-во\nP;="RU000A1038V6";1\nP;RU 0009029540;1\nP;Итого;2'
    assert column_of(table, "instrument", date="2024-02-15") == ["RU000A1038V6", "RU0009029540"]
    assert "--date-order" in refusal_of(dated("24-02-15")).remedy
