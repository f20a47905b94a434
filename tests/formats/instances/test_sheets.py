from fractions import Fraction

import pytest

from polykern import FormatError

HALVES = [Fraction(3, 2), 20, Fraction(2469, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "1.5 20 1234.5",
        "1.5, 20, 1234.5",
        "1.5,20,\n1234.5",
        "1,5;20;1234,5",
        "1,5 20 1234,5",
        "1,5\n20\n1234,5\n",
        "1,5\n20\n1.234,5\n",
        "1.5\n20\n1'234.5\n",
        "Montant\n1,5\n20\n1\u202f234,5\n",
        'amount\n1.5\n20\n"1,234.5"\n',
        '"1,5"\n"20"\n"1234,5"\n',
        "# a comment, 7\n3/2\n2E+01\n1234.50\n",
        "Open invoices, March 2024\n\nAmount (EUR)\n1,50\n20,00\n1234,50\n",
        "Orders 2024\n1.5\n20\n1234.5\n",
        "2024 orders;;\n;;\n;name;amount\n;rent;1,5\n;gas;20\n;new car;1 234,5\n;;\n",
        "sep=,\n#,amount\n1,1.5\n2,20\n3,1234.5\n",
        ",amount\n0,1.5\n1,20\n2,1234.5\n",
        'who,when,how much\n"Doe, J",2024-01-31,1.5\nRoe,2024-02-01,20\nPoe,2024-02-02,1234.5\n',
        "rent\t1,5\ngas bill\t20\ncar\t1234,5\n",
        "weights 1.5 20 1234.5\n",
        "amount,\n1.5,\n20,\n1234.5,\n",
        "Betrag\n1,50 €\n20,00 €\n1.234,50 €\n",
        'Debts 2024\nwho,owes\nDoe,$1.50\nRoe,$20.00\nPoe,"$1,234.50"\n',
        "amount;target\n1,5;7\n20;\n1234,5;\n",
    ],
)
def test_number_lists(read, text):
    problem = read("subset-sum", text, target=7)
    assert (problem.numbers, problem.multiplicities) == (HALVES, None)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("weight,value\n1.5,7\n20,8\n1234.5,9\n", {"capacity": 30}),
        ("Packing list;;\nCapacity (kg);30;\n;;\nItem;Weight (kg);Value\na;1,5;7\nb;20;8\nc;1.234,5;9\n", {}),
        ('id,profit,weight\n1,7,"1,5"\n2,8,20\n3,9,"1234,5"\ncapacity,30\n', {}),
        ("value\tweight\tcapacity\n7\t1,5\t30\n8\t20\t\n9\t1234,5\t\n", {}),
        ("Value  Weight (kg)\n7 1.5\n8 20\n9 1234.5\nCapacity: 30\n", {}),
        ("capacity = 30\nweights 1.5 20 1234.5\nprofits 7 8 9\n", {}),
        ("My knapsack\n3;30\n7;1,5\n8;20\n9;1234,5\n", {}),
        ("3\nid;profit;weight\n0;7;1,5\n1;8;20\n2;9;1234,5\n30\n", {}),
        ("weight;value\n3;30\n1,5;7\n20;8\n1234,5;9\n", {}),
        ("3,30\n7,1.5\n8,20\n9,1234.5\n", {}),
        ("3 30\n7 1,5\n8 20\n9 1234,5\n", {}),
        ("3;;\n0;7;1,5\n1;8;20\n2;9;1234,5\n30;;\n", {}),
        ("a;b;c\n1,5;0;7\n20;0;8\n1234,5;1;9\n", {"capacity": 30, "columns": ["weight", "skip", "profit"]}),
    ],
)
def test_knapsack_tables(read, text, options):
    problem = read("knapsack", text, **options)
    assert (problem.weights, problem.profits, problem.capacity) == (HALVES, [7, 8, 9], 30)


@pytest.mark.parametrize(
    ("text", "flag", "options", "numbers"),
    [
        ("1,5\n2,5\n", "--decimal", {"decimal": "comma"}, [Fraction(3, 2), Fraction(5, 2)]),
        ("1,5\n2,5\n", "--decimal", {"layout": "numbers"}, [1, 5, 2, 5]),
        ("amount\n1,234\n56\n", "--decimal", {"decimal": "point"}, [1234, 56]),
        ("amount\n1,234\n56\n", "--decimal", {"decimal": "comma"}, [Fraction(617, 500), 56]),
        ("a;1.234\nb;56\n", "--decimal", {"decimal": "comma"}, [1234, 56]),
        ("1,234,567\n2,345,678\n", "--decimal", {"columns": "number"}, [1234567, 2345678]),
        ("56\n1 234\n", "--columns number", {"columns": "number"}, [56, 1234]),
        ("5 3\n7 2\n", "--layout numbers", {"layout": "numbers"}, [5, 3, 7, 2]),
        ("5 3\n7 2\n", "--columns", {"columns": "number,multiplicity"}, [5, 7]),
        ("net;gross\n5;6\n7;8\n", "--columns", {"columns": "skip,number"}, [6, 8]),
        ("3 15\n4 5 6\n", "--layout numbers", {"layout": "numbers"}, [3, 15, 4, 5, 6]),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(read, text, flag, options, numbers):
    with pytest.raises(FormatError, match=flag):
        read("subset-sum", text, target=1)
    assert read("subset-sum", text, target=1, **options).numbers == numbers


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "rows",
    [
        "invoice|amount/A-17|80/#1042|120/A-19|5",
        "invoice|amount/#1|80/#2|120/#3|5",
        "id|amount/1041|80/#1042|120/1043|5",
        "#A-17|80/A-18|120/%off|5",
        'invoice|amount/# checked by Bo/A-17|80/"# of seats"|120/#todo/A-19|5',
        "# made in 2024/#draft|2/invoice|amount/A-17|80/A-18|120/A-19|5",
        "customer|date|amount/7 Oaks Ltd|2024-03-01|80/Alder|2024-04-13|120/Birch|2024-04-14|5",
        "customer|amount/7 Oaks|80/3M|120/1042|5",
        "Alder|80/7 Oaks|120/3M|5",
        "amount|customer/80|Alder/120|7 Oaks/5|3M",
    ],
)
def test_a_label_may_start_with_a_hash_or_a_digit(read, rows, separator):
    text = rows.replace("/", "\n").replace("|", separator)
    assert read("subset-sum", text, target=1).numbers == [80, 120, 5]


def test_without_labels_a_hash_opens_a_comment(read):
    assert read("knapsack", "weight,value\n4,5\n#6,7\n8,9\n", capacity=9).weights == [4, 8]


def test_multiplicities(read):
    text = "size;quantity\n5;3\n7;200\n"
    assert read("subset-sum", text, target=1).multiplicities == [3, 200]
    assert read("bin-packing", text, capacity=9, k=1).sizes == [5] * 3 + [7] * 200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("12x\n3\n4\n", ":1: '12x' is not a number"),
        ("$12\n€3\n4\n", ":1: '.12' is not a number"),
        ("amount\nabout 3\n4\n", ":2: "),
        ("owed\nabout 3\n4\n", ":2: "),
        ("amount\nthree\n4\n", ":2: "),
        ("name,size\nrent,\ngas,4\n", ":2: the number is missing"),
        ("who,owes\nDoe,\nRoe,4\n", ":2: the number is missing"),
        ("3 5 seven 9\n", ":1: 'seven' is not a number"),
        ("nan\n3\n4\n", ":1: 'nan' is not a number"),
        ("amount\n3\n#N/A\n4\n", ":3: '#N/A' is not a number"),
        ("amount\n3\nfour\n5\n", ":3: 'four' is not a number"),
        ("rent;3\ngas;\ncar;5\n", ":2: the number is missing"),
        ("name;amount\nrent;3\ncar;5\nTotal;8\n", ":4: 'Total 8' looks like a total"),
        ("rent;3\ntarget;4\ncar;5\n", ":2: a 'target' line belongs above or below"),
        ("1;12 kg\n2;13 kg\n", "--columns"),
        ("a;1,5\nb;2.5\n", ":2: '2.5' is not a number in a file with a decimal comma"),
        ('a,"1.5"\nb,"2', "cut off"),
        ("amount\n", "no numbers"),
        ("name,amount\nrent,3\n# gas,4\n", ":3: '# gas 4' may be a comment or an item"),
        ("name,amount\nrent,3\n#17,\n", ":3: the number is missing"),
    ],
)
def test_no_item_is_dropped_silently(read, text, message):
    with pytest.raises(FormatError, match=message):
        read("subset-sum", text, target=1)


@pytest.mark.parametrize(
    "header", ["weight,value,quantity", "weight,value,bonus", "a,b,c", "weight,weight,value"]
)
def test_a_knapsack_column_is_not_guessed(read, header):
    with pytest.raises(FormatError, match="--columns"):
        read("knapsack", f"{header}\n4,5,6\n7,8,9\n", capacity=9)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "rows",
    [
        ['item|"weight\n(kg)"|profit', "Tent|6|30", "Stove|3|12"],
        ["item|weight|profit", '"Tent, ""big""\n\n2 persons; 7\n# 9"|6|30', 'Stove 5"|3|12'],
        ["item|weight|profit|description", '"Tent\nblue"|6|30|"a\ntarget 4"', '"Stove"|3|12|"b\n"'],
    ],
)
def test_a_quoted_cell_may_span_lines(read, rows, separator):
    knapsack = read("knapsack", "\r\n".join(rows).replace("|", separator), capacity=9)
    assert (list(knapsack.weights), list(knapsack.profits), knapsack.target) == ([6, 3], [30, 12], None)


def test_two_lines_of_digits_are_no_number(read):
    with pytest.raises(FormatError, match=r":2: '1 \| 234' is not a number"):
        read("knapsack", 'item,weight,profit\nTent,"1\n234",30\nStove,3,12\n', capacity=9)
