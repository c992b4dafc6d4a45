import pytest

from pumpcheck.tools.coarse_check.models import Audit
from tests.support import audit_entries, draft_audit, issue_quickly, type_into


@pytest.fixture
def draft(pump, engineer):
    return draft_audit(pump, engineer)


def stored_flow(draft):
    return draft.stored.get().entries["flow_l_s"]


def test_typing_saves_and_answers_with_the_result(as_user, engineer, draft):
    response = type_into(as_user(engineer), draft, audit_entries(flow_l_s="32,0"))
    assert response["Draft-Outcome"] == "saved"
    assert "20’400" in response.text
    assert stored_flow(draft) == "32,0"


def test_bad_input_is_saved_and_comes_back(as_user, engineer, draft):
    client = as_user(engineer)
    type_into(client, draft, audit_entries(flow_l_s="drei <zwei>"))
    page = client.get(draft.url("edit")).text
    assert 'value="drei &lt;zwei&gt;"' in page
    assert 'value="46.1"' in page


def test_a_second_editor_is_stopped_and_shown_the_difference(as_user, engineer, colleague, draft):
    type_into(as_user(engineer), draft, audit_entries(flow_l_s=30), editor="a")
    response = type_into(as_user(colleague), draft, audit_entries(flow_l_s=31), editor="b")
    assert response["Draft-Outcome"] == "conflict"
    assert "Test engineer has changed this draft" in response.text
    assert "<td>31 l/s</td><td>30 l/s</td>" in response.text
    assert 'id="seen-count" value="0"' in response.text
    assert stored_flow(draft) == "30"


def test_keep_mine_overwrites_only_what_was_shown(as_user, engineer, colleague, draft):
    first, second = as_user(engineer), as_user(colleague)
    type_into(first, draft, audit_entries(flow_l_s=30), editor="a")
    type_into(first, draft, audit_entries(flow_l_s=29), editor="a")
    mine = audit_entries(flow_l_s=31)
    type_into(second, draft, mine, editor="b", action="keep_mine", their_count=1)
    assert stored_flow(draft) == "29"
    type_into(second, draft, mine, editor="b", action="keep_mine", their_count=2)
    assert stored_flow(draft) == "31"
    late = type_into(first, draft, audit_entries(flow_l_s=28), editor="a", seen=2)
    assert late["Draft-Outcome"] == "conflict"


def test_keep_both_makes_a_second_draft(as_user, engineer, colleague, draft):
    type_into(as_user(engineer), draft, audit_entries(flow_l_s=30), editor="a")
    type_into(as_user(colleague), draft, audit_entries(flow_l_s=31), editor="b", action="keep_both")
    assert sorted(each.entries["flow_l_s"] for each in Audit.objects.all()) == ["30", "31"]


def test_a_lost_answer_is_no_conflict_and_a_late_request_undoes_nothing(as_user, engineer, draft):
    client = as_user(engineer)
    type_into(client, draft, audit_entries(flow_l_s=3), sequence=1)
    assert (
        type_into(client, draft, audit_entries(flow_l_s=33), sequence=3)["Draft-Outcome"] == "saved"
    )
    type_into(client, draft, audit_entries(flow_l_s=30), sequence=2)
    assert stored_flow(draft) == "33"


def test_typing_into_an_issued_audit_changes_nothing(as_user, engineer, draft):
    issue_quickly(draft, engineer)
    response = type_into(as_user(engineer), draft, audit_entries(flow_l_s=1))
    assert response["Draft-Outcome"] == "issued"
    assert stored_flow(draft) == "32"


def test_an_expired_login_does_not_look_like_a_save(client, draft):
    assert type_into(client, draft, audit_entries()).status_code == 401


def test_only_a_draft_can_be_deleted(as_user, engineer, pump, draft):
    issued = issue_quickly(draft_audit(pump, engineer), engineer)
    for record in (draft, issued):
        as_user(engineer).post(record.url("delete"))
    assert list(Audit.objects.all()) == [issued]


def test_a_keystroke_reloads_neither_tables_nor_related_rows(
    as_user, engineer, draft, django_assert_max_num_queries
):
    client = as_user(engineer)
    type_into(client, draft, audit_entries(flow_l_s="31"))
    # Session, user, draft, table version; then lock and write, inside a savepoint; and what the
    # result is compared with: the pump's other checks, and the station's other pumps.
    with django_assert_max_num_queries(10):
        type_into(client, draft, audit_entries(flow_l_s="32"))
    assert stored_flow(draft) == "32"
