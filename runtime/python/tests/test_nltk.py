"""Trees for NLTK."""

import nltk
from nltk.sem.drt import DrtExpression

import tercet

PLAIN = r"""
%start S
S[SEM=<?v(?n)>, ALL=(?n, 1), SET={a, b}] -> N[SEM=?n, AGR=?a] V[SEM=?v, AGR=?a]/N
N[SEM=<ada>, AGR=[NUM=sg, PER=3], +NAME, NONE=None] -> 'Ada'
V[SEM=<\x.sing(x)>, AGR=[NUM=sg, PER=3], ARGS=[a, b], X=(1)[F=a], Y->(1)]/N -> 'sings'
"""


def test_labels_are_names_by_default(grammar):
    [tree] = grammar.parse("the owls sing")
    expected = nltk.Tree.fromstring("(S (NP (Det the) (N owls)) (VP (V sing)))")
    assert tree.to_nltk() == expected


def test_labels_with_features_are_those_of_nltk(build):
    parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(PLAIN))
    [expected] = parser.parse(["Ada", "sings"])
    [tree] = tercet.Archive(build(PLAIN)).parse("Ada sings")
    found = tree.to_nltk(features=True)
    assert found.label()["SEM"] == nltk.sem.Expression.fromstring("sing(ada)")
    assert found[1].label()["X"] is found[1].label()["Y"]
    assert found.pformat() == expected.pformat()


def test_a_drs_is_an_expression_and_a_disjunction_a_string(build):
    [tree] = tercet.Archive(build("S[SEM=<DRS([x],[owl(x)])>, CASE=(acc|nom)] -> 'a'")).parse("a")
    label = tree.to_nltk(features=True).label()
    assert label["SEM"] == DrtExpression.fromstring("([x],[owl(x)])")
    assert label["CASE"] == "(acc|nom)"


def test_a_typed_tree_has_its_features(typed):
    [tree] = typed.parse("mice sing")
    label = tree.to_nltk(features=True).label()
    assert label[nltk.featstruct.TYPE] == "subject-verb"
    assert label["CAT"] == "sentence"


def test_a_deep_tree_needs_no_recursion(build):
    [tree] = tercet.Archive(build("S -> S 'a' | 'a'")).parse(["a"] * 3000)
    node, depth = tree.to_nltk(), 0
    while isinstance(node, nltk.Tree):
        node, depth = node[0], depth + 1
    assert depth == 3000
