"""The checklist's lines on what a report would lack."""

import pytest
from msgspec.structs import replace

from accounts.models import Organisation
from ilc.issuing.actions import save_texts
from ilc.issuing.assemble import assemble
from ilc.issuing.required_contents import lacking_contents
from ilc.models import Round
from tests.proficiency import ProficiencyScene

pytestmark = pytest.mark.django_db


def lacking(scene, change=lambda snapshot: snapshot):
    round = Round.objects.get(id=scene.round.id)
    return " ".join(
        line.text for line in lacking_contents(round, change(assemble(round, "preview")))
    )


def without_certificates(snapshot):
    inputs = snapshot.evaluation.inputs
    bare = [replace(each, certificate="") for each in inputs.observations]
    evaluation = replace(snapshot.evaluation, inputs=replace(inputs, observations=bare))
    return replace(snapshot, evaluation=evaluation)


def test_an_item_needs_a_description(scene):
    scene.circulate()
    assert "only its name" in scene.organiser.client.get(scene.url("issue-draft")).text
    scene.round.artefacts.update(description="A capacitive probe.")
    assert lacking(scene) == ""


def test_traceability_needs_certificates_or_a_text(scene):
    scene.circulate()
    assert "traceable" not in lacking(scene)
    assert "traceable" in lacking(scene, without_certificates)
    save_texts(scene.staff, traceability="To the national standard.")
    assert "traceable" not in lacking(scene, without_certificates)


def test_samples_without_a_study_are_pointed_out():
    found = lacking(ProficiencyScene().circulate())
    assert "homogeneity and stability" in found
    assert "traceable" not in found


def test_an_accredited_provider_is_told_that_its_number_is_left_out(scene):
    scene.circulate()
    assert "accreditation" not in lacking(scene)
    provider = Organisation.objects.filter(id=scene.round.provider_id)
    provider.update(accreditation_body="Body", accreditation_number="P-7")
    assert "no accreditation number" in lacking(scene)
    save_texts(scene.organiser.on(Round.objects.get(id=scene.round.id)), is_accredited=True)
    assert "accreditation" not in lacking(scene)
