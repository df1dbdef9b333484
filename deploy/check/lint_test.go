package check

import (
	"bytes"
	"strings"
	"testing"

	scoreconfig "github.com/zegl/kube-score/config"
	"github.com/zegl/kube-score/domain"
	"github.com/zegl/kube-score/parser"
	"github.com/zegl/kube-score/score"
	"github.com/zegl/kube-score/score/checks"
	"github.com/zegl/kube-score/scorecard"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
)

func TestOverlays(t *testing.T) {
	for overlay := range overlays {
		t.Run(overlay, func(t *testing.T) {
			m := build(t, overlay)
			lint(t, m)
			admit(t, m)
		})
	}
}

type manifestFile struct{ *bytes.Reader }

func (manifestFile) Name() string { return "manifests" }

// lint runs kube-score, and fails on a warning too.
func lint(t *testing.T, m manifests) {
	reader, err := parser.New(&parser.Config{})
	must(t, err)
	objects, err := reader.ParseFiles([]domain.NamedReader{manifestFile{bytes.NewReader(m.yaml)}})
	must(t, err)
	settings := &scoreconfig.RunConfiguration{
		IgnoreContainerCpuLimitRequirement: true,
		UseIgnoreChecksAnnotation:          true,
		KubernetesVersion:                  scoreconfig.Semver{Major: 1, Minor: 33},
		MinReplicasDeployment:              2,
	}
	ignored := &checks.Config{IgnoredTests: map[string]struct{}{
		"container-image-pull-policy":         {}, // tags are fixed versions, and the trial's image is in no registry
		"deployment-has-host-podantiaffinity": {}, // the topology spread does that
	}}
	if len(all[*scaledObject](m)) > 0 {
		ignored.IgnoredTests["deployment-replicas"] = struct{}{} // KEDA sets them
	}
	card, err := score.Score(objects, score.RegisterAllChecks(objects, ignored, settings), settings)
	must(t, err)
	if len(*card) == 0 {
		t.Fatal("kube-score saw no objects")
	}
	for name, object := range *card {
		for _, result := range object.Checks {
			if !result.Skipped && result.Grade <= scorecard.GradeWarning {
				t.Errorf("%s: %s: %v", name, result.Check.ID, result.Comments)
			}
		}
	}
}

// admit puts each pod to Kubernetes' own admission checks, at their strictest level.
func admit(t *testing.T, m manifests) {
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks())
	must(t, err)
	for name, pod := range m.pods() {
		results := evaluator.EvaluatePod(api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}, &pod.ObjectMeta, &pod.Spec)
		if result := policy.AggregateCheckResults(results); !result.Allowed {
			t.Errorf("%s: %s", name, result.ForbiddenDetail())
		}
	}
}

func TestOnlyTheTrialOwnsItsNamespace(t *testing.T) {
	if namespaces := all[*core.Namespace](build(t, "everything")); len(namespaces) > 0 {
		t.Error("kubectl delete -k would delete the namespace, with all that others have put in it")
	}
	trial := named[*core.Namespace](t, build(t, "trial"), "stowage-trial")
	if level := trial.Labels[api.EnforceLevelLabel]; level != string(api.LevelRestricted) {
		t.Errorf("the trial's namespace enforces %q", level)
	}
}

func TestTheTrialCanBeAppliedWithAnotherTag(t *testing.T) {
	for _, job := range all[*batch.Job](build(t, "trial")) {
		t.Errorf("%s is a Job, whose image cannot be changed", job.Name)
	}
}

func TestGoCollectsGarbageBeforeThePodIsKilled(t *testing.T) {
	m := build(t, "plain")
	container := m.consumer(t)
	soft, err := resource.ParseQuantity(strings.TrimSuffix(m.environment(t, container)["GOMEMLIMIT"], "B"))
	must(t, err)
	if share := float64(soft.Value()) / float64(container.Resources.Limits.Memory().Value()); share < 0.75 || share > 0.95 {
		t.Errorf("GOMEMLIMIT is %.0f%% of the memory limit, want 75%% to 95%%", 100*share)
	}
}
