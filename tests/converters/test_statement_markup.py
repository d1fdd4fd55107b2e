"""Show that the names of tags in a statement stay text, while real HTML is cleaned."""

import lxml.html
import pytest
from markupsafe import escape
from rdflib import DCTERMS, SKOS

from lodserver.documents.html.sanitising import clean_markup

NOT_HTML = [
    "Use the <table> and <b> elements",
    "Show that a<b and c>d",
    "Declare a List<String>, a Pair<A> or a Set<P>",
    "Order them so that a<b>c",
    "Use common tags (e.g., <p>, <br>, <img>)",
    "Make lists with <ul>, <ol> and <li>",
    "Put bold text between <b> and </b>.",
    "Explain the <br> tag",
    "<p> is the element for paragraphs",
    "Use <script></script> tags",
    'Link pages with <a href="page.html">',
]
HTML = {
    "Read <i>Hamlet</i>": "Read Hamlet",
    "Use a <b> bold </b> face": "Use a bold face",
    "One<br>two <br> three<br/>": "One two three",
    "<p>Count<ul><li>ones<li>tens</ul>": "Count ones tens",
    "Read <i>Hamlet": "Read Hamlet",
    "Count.</p>": "Count.",
    "Choose <b>and</b>, <i>or</i>.": "Choose and, or.",
    'Use a <img src="https://example.org/x.gif" alt="ruler">.': "Use a ruler.",
    "<p>Use the <table> element</p>": "Use the <table> element",
    "<p>Use &lt;b&gt; well</p><script>x()</script>": "Use <b> well",
}


def statement(convert, text):
    quoted = text.replace('"', '""')
    graph = convert(f'id,statement\ns1,"{quoted}"\n')
    return [str(graph.value(convert.uri("s1"), predicate)) for predicate in (DCTERMS.description, SKOS.prefLabel)]


@pytest.mark.parametrize("text", NOT_HTML)
def test_tag_names_stay_in_the_text_the_label_and_the_page(convert, text):
    assert statement(convert, text) == [text, text]
    assert lxml.html.fromstring(f"<div>{escape(clean_markup(text))}</div>").text_content() == text


@pytest.mark.parametrize(("text", "label"), HTML.items())
def test_real_html_is_reduced_to_its_words(convert, text, label):
    assert statement(convert, text)[1] == label


def test_a_page_shows_real_markup_beside_a_tag_that_is_named():
    assert clean_markup("<b>Use</b> the <table> element") == "<b>Use</b> the &lt;table&gt; element"
