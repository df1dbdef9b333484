package check

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	scoreconfig "github.com/zegl/kube-score/config"
	"github.com/zegl/kube-score/domain"
	"github.com/zegl/kube-score/parser"
	"github.com/zegl/kube-score/score"
	"github.com/zegl/kube-score/score/checks"
	"github.com/zegl/kube-score/scorecard"
	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
	"sigs.k8s.io/yaml"

	"github.com/stowage/stowage/test/teststack/shared"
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

// admit puts each pod to Kubernetes' own admission checks, at the level that the namespace enforces.
func admit(t *testing.T, m manifests) {
	namespace := all[*core.Namespace](m)[0]
	if level := namespace.Labels[api.EnforceLevelLabel]; level != string(api.LevelRestricted) {
		t.Errorf("the namespace enforces %q", level)
	}
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks())
	must(t, err)
	for _, object := range m.objects {
		if object != namespace && object.GetNamespace() != namespace.Name {
			t.Errorf("%s is outside the namespace", object.GetName())
		}
		var pod core.PodTemplateSpec
		switch workload := object.(type) {
		case *apps.Deployment:
			pod = workload.Spec.Template
		case *batch.Job:
			pod = workload.Spec.Template
		default:
			continue
		}
		results := evaluator.EvaluatePod(api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}, &pod.ObjectMeta, &pod.Spec)
		if result := policy.AggregateCheckResults(results); !result.Allowed {
			t.Errorf("%s: %s", object.GetName(), result.ForbiddenDetail())
		}
	}
}

func TestGoCollectsGarbageBeforeThePodIsKilled(t *testing.T) {
	m := build(t, "plain")
	container := m.container(t, "stowage")
	soft, err := resource.ParseQuantity(strings.TrimSuffix(m.environment(t, container)["GOMEMLIMIT"], "B"))
	must(t, err)
	if share := float64(soft.Value()) / float64(container.Resources.Limits.Memory().Value()); share < 0.75 || share > 0.95 {
		t.Errorf("GOMEMLIMIT is %.0f%% of the memory limit, want 75%% to 95%%", 100*share)
	}
}

func TestAlerts(t *testing.T) {
	rules := named[*monitoring.PrometheusRule](t, build(t, "monitoring"), "stowage").Spec
	manual := read(t, root+"/docs/troubleshooting.md")
	for _, rule := range rules.Groups[0].Rules {
		if !strings.Contains(manual, "### "+rule.Alert+"\n") {
			t.Errorf("docs/troubleshooting.md has no section on %s", rule.Alert)
		}
	}

	if _, err := exec.LookPath("promtool"); err != nil {
		shared.Missing(t, "promtool: run scripts/check-deploy")
	}
	directory := t.TempDir()
	must(t, os.CopyFS(directory, os.DirFS("testdata")))
	data, err := yaml.Marshal(rules)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(directory, "rules.yaml"), data, 0o600))
	output, err := exec.CommandContext(t.Context(), "promtool", "test", "rules", filepath.Join(directory, "alerts.yaml")).CombinedOutput()
	if err != nil {
		t.Errorf("promtool: %v\n%s", err, output)
	}
}
