package check

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/api/provider"
	"sigs.k8s.io/kustomize/api/resmap"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

const root = "../.."

// overlays are the ways to deploy: a directory of deploy/k8s, and the components switched on in it.
var overlays = map[string][]string{
	"plain":      {"."},
	"trial":      {"trial"},
	"monitoring": {".", "monitoring"},
	"keda":       {".", "keda"},
	"strimzi":    {".", "strimzi"},
	"secure":     {".", "monitoring", "tls", "keda"},
	"everything": {".", "monitoring", "tls", "keda", "strimzi", "keda-strimzi"},
}

// kinds gives a new object for each apiVersion and kind that the manifests may use.
var kinds = map[string]func() meta.Object{
	"v1 ConfigMap":                            func() meta.Object { return new(core.ConfigMap) },
	"v1 Namespace":                            func() meta.Object { return new(core.Namespace) },
	"v1 Secret":                               func() meta.Object { return new(core.Secret) },
	"v1 Service":                              func() meta.Object { return new(core.Service) },
	"v1 Pod":                                  func() meta.Object { return new(core.Pod) },
	"v1 ServiceAccount":                       func() meta.Object { return new(core.ServiceAccount) },
	"batch/v1 CronJob":                        func() meta.Object { return new(batch.CronJob) },
	"networking.k8s.io/v1 Ingress":            func() meta.Object { return new(networking.Ingress) },
	"apps/v1 Deployment":                      func() meta.Object { return new(apps.Deployment) },
	"batch/v1 Job":                            func() meta.Object { return new(batch.Job) },
	"networking.k8s.io/v1 NetworkPolicy":      func() meta.Object { return new(networking.NetworkPolicy) },
	"policy/v1 PodDisruptionBudget":           func() meta.Object { return new(policy.PodDisruptionBudget) },
	"monitoring.coreos.com/v1 PrometheusRule": func() meta.Object { return new(monitoring.PrometheusRule) },
	"monitoring.coreos.com/v1 ServiceMonitor": func() meta.Object { return new(monitoring.ServiceMonitor) },
	"keda.sh/v1alpha1 ScaledObject":           func() meta.Object { return new(scaledObject) },
	"keda.sh/v1alpha1 TriggerAuthentication":  func() meta.Object { return new(triggerAuthentication) },
	"kafka.strimzi.io/v1 KafkaTopic":          func() meta.Object { return new(kafkaTopic) },
	"kafka.strimzi.io/v1 KafkaUser":           func() meta.Object { return new(kafkaUser) },
}

// manifests is what kubectl apply -k would send.
type manifests struct {
	yaml    []byte
	objects []meta.Object
}

// build builds an overlay. The edits are pairs of an old and a new text in its kustomization.yaml.
func build(t *testing.T, overlay string, edits ...string) manifests {
	t.Helper()
	directory := t.TempDir()
	must(t, os.CopyFS(directory, os.DirFS("../k8s")))
	directory = filepath.Join(directory, overlays[overlay][0])

	// Components are switched on as a user would do it.
	path := filepath.Join(directory, "kustomization.yaml")
	text := strings.NewReplacer(edits...).Replace(read(t, path))
	for _, component := range overlays[overlay][1:] {
		line := "  - components/" + component
		if !strings.Contains(text, "# "+line) {
			t.Fatalf("kustomization.yaml does not offer %s", component)
		}
		text = strings.Replace(strings.Replace(text, "# "+line, line, 1), "# components:", "components:", 1)
	}
	must(t, os.WriteFile(path, []byte(text), 0o600))

	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), directory)
	must(t, err)
	data, err := resources.AsYaml()
	must(t, err)
	return decode(t, data)
}

// decode reads manifests strictly, as the API server would. No two may have the same kind and name.
func decode(t *testing.T, data []byte) manifests {
	t.Helper()
	resources, err := resmap.NewFactory(provider.NewDefaultDepProvider().GetResourceFactory()).NewResMapFromBytes(data)
	must(t, err)
	m := manifests{yaml: data}
	for _, resource := range resources.Resources() {
		create, known := kinds[resource.GetApiVersion()+" "+resource.GetKind()]
		if !known {
			t.Fatalf("%s is of an unknown kind", resource.CurId())
		}
		data, err := resource.MarshalJSON()
		must(t, err)
		object := create()
		if problems, err := json.UnmarshalStrict(data, object); err != nil || len(problems) > 0 {
			t.Fatalf("%s: %v %v", resource.CurId(), problems, err)
		}
		m.objects = append(m.objects, object)
	}
	return m
}

// all returns the objects of one type.
func all[T meta.Object](m manifests) (found []T) {
	for _, object := range m.objects {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

// named returns the object of a type and name.
func named[T meta.Object](t *testing.T, m manifests, name string) (object T) {
	t.Helper()
	for _, object := range all[T](m) {
		if object.GetName() == name {
			return object
		}
	}
	t.Fatalf("there is no %T named %s", object, name)
	return object
}

// environment returns the variables that the kubelet would give a container.
func (m manifests) environment(t *testing.T, container core.Container) map[string]string {
	t.Helper()
	variables := map[string]string{}
	for _, source := range container.EnvFrom {
		if ref := source.ConfigMapRef; ref != nil {
			maps.Copy(variables, named[*core.ConfigMap](t, m, ref.Name).Data)
		} else if len(all[*core.Secret](m)) > 0 || source.SecretRef.Optional == nil || !*source.SecretRef.Optional {
			for name, value := range named[*core.Secret](t, m, source.SecretRef.Name).Data {
				variables[name] = string(value)
			}
		}
	}
	for _, variable := range container.Env {
		variables[variable.Name] = variable.Value
	}
	return variables
}

func (m manifests) consumer(t *testing.T) core.Container {
	t.Helper()
	return named[*apps.Deployment](t, m, "stowage").Spec.Template.Spec.Containers[0]
}

// pods returns the pod of each workload, by the workload's name.
func (m manifests) pods() map[string]core.PodTemplateSpec {
	pods := map[string]core.PodTemplateSpec{}
	for _, object := range m.objects {
		switch workload := object.(type) {
		case *apps.Deployment:
			pods[workload.Name] = workload.Spec.Template
		case *batch.Job:
			pods[workload.Name] = workload.Spec.Template
		case *batch.CronJob:
			pods[workload.Name] = workload.Spec.JobTemplate.Spec.Template
		case *core.Pod:
			pods[workload.Name] = core.PodTemplateSpec{ObjectMeta: workload.ObjectMeta, Spec: workload.Spec}
		}
	}
	return pods
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
