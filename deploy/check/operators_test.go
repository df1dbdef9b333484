package check

import (
	"maps"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/stowage/stowage/internal/config"
)

// Strimzi has no Go types, and KEDA's bring its whole operator with them. These hold
// the fields of their definitions that the manifests use.

type custom struct {
	meta.TypeMeta   `json:",inline"`
	meta.ObjectMeta `json:"metadata"`
}

type reference struct {
	Name string `json:"name"`
}

type scaledObject struct {
	custom
	Spec struct {
		ScaleTargetRef  reference `json:"scaleTargetRef"`
		MinReplicaCount int32     `json:"minReplicaCount"`
		MaxReplicaCount int32     `json:"maxReplicaCount"`
		Advanced        struct {
			Autoscaler struct {
				Behavior autoscaling.HorizontalPodAutoscalerBehavior `json:"behavior"`
			} `json:"horizontalPodAutoscalerConfig"`
		} `json:"advanced"`
		Triggers []struct {
			Type              string    `json:"type"`
			AuthenticationRef reference `json:"authenticationRef"`
			Metadata          struct {
				BrokersFrom          string `json:"bootstrapServersFromEnv"`
				GroupFrom            string `json:"consumerGroupFromEnv"`
				Group                string `json:"consumerGroup"`
				Topic                string `json:"topic"`
				LagThreshold         int64  `json:"lagThreshold,string"`
				OffsetResetPolicy    string `json:"offsetResetPolicy"`
				ExcludePersistentLag bool   `json:"excludePersistentLag,string"`
				TLS                  string `json:"tls"`
			} `json:"metadata"`
		} `json:"triggers"`
	} `json:"spec"`
}

type triggerAuthentication struct {
	custom
	Spec struct {
		SecretTargetRef []struct {
			reference
			Parameter string `json:"parameter"`
			Key       string `json:"key"`
		} `json:"secretTargetRef"`
	} `json:"spec"`
}

type kafkaTopic struct {
	custom
	Spec struct {
		Partitions int32             `json:"partitions"`
		Replicas   int32             `json:"replicas"`
		Config     map[string]string `json:"config"`
	} `json:"spec"`
}

type kafkaUser struct {
	custom
	Spec struct {
		Authentication struct {
			Type string `json:"type"`
		} `json:"authentication"`
		Authorization struct {
			Type string `json:"type"`
			ACLs []struct {
				Resource struct {
					reference
					Type        string `json:"type"`
					PatternType string `json:"patternType"`
				} `json:"resource"`
				Operations []string `json:"operations"`
			} `json:"acls"`
		} `json:"authorization"`
	} `json:"spec"`
}

// pipeline returns the names that the consumer takes from its environment.
func pipeline(t *testing.T, m manifests) config.Kafka {
	t.Helper()
	variables := m.environment(t, m.consumer(t))
	maps.DeleteFunc(variables, func(name, _ string) bool { return strings.HasPrefix(name, "KAFKA_TLS") })
	kafka, err := config.LoadKafka(variables)
	must(t, err)
	return kafka
}

func TestKEDAWatchesTheConsumersGroup(t *testing.T) {
	m := build(t, "everything")
	kafka, variables := pipeline(t, m), m.environment(t, m.consumer(t))
	scaled := named[*scaledObject](t, m, "stowage").Spec
	if named[*apps.Deployment](t, m, scaled.ScaleTargetRef.Name).Spec.Replicas != nil {
		t.Error("the Deployment sets replicas, so each apply would undo the scaling")
	}
	if scaled.MinReplicaCount < 2 || scaled.MaxReplicaCount > kafka.Partitions {
		t.Errorf("%d to %d replicas for %d partitions", scaled.MinReplicaCount, scaled.MaxReplicaCount, kafka.Partitions)
	}
	trigger := scaled.Triggers[0]
	if got := trigger.Metadata; got.Topic != kafka.Topics.Items || variables[got.GroupFrom] != kafka.Group || variables[got.BrokersFrom] != kafka.Broker.Brokers[0] {
		t.Errorf("KEDA watches %+v, but the consumer has %+v", got, kafka)
	}
	named[*triggerAuthentication](t, m, trigger.AuthenticationRef.Name)
}

// strimziFile returns a file that is applied apart from its component.
func strimziFile(t *testing.T, name string) manifests {
	t.Helper()
	return decode(t, []byte(read(t, "../k8s/components/strimzi/"+name)))
}

func TestRemovingStowageKeepsItsTopics(t *testing.T) {
	for _, m := range []manifests{build(t, "everything"), install(t, "stowage", everyValue)} {
		for _, topic := range all[*kafkaTopic](m) {
			t.Errorf("a removal would delete %s, with its data", topic.Name)
		}
	}
	for _, topic := range all[*kafkaTopic](strimziFile(t, "topics.yaml")) {
		same(t, topic.Name+"'s annotations", topic.Annotations, map[string]string{
			"argocd.argoproj.io/sync-options":   "Prune=false,Delete=false",
			"kustomize.toolkit.fluxcd.io/prune": "disabled",
		})
	}
}

func TestStrimziCoversThePipeline(t *testing.T) {
	m, topics := build(t, "strimzi"), strimziFile(t, "topics.yaml")
	kafka := pipeline(t, m)
	want := []string{"group " + kafka.Group + " Read"}
	for _, name := range append(kafka.Topics.Outputs(), kafka.Topics.Items, kafka.Topics.Checkpoints) {
		want = append(want, "topic "+name+" Read Write DescribeConfigs")
		if topic := named[*kafkaTopic](t, topics, name); topic.Spec.Partitions != kafka.Partitions || topic.Labels["strimzi.io/cluster"] != "kafka" {
			t.Errorf("%s has %d partitions and the labels %v", name, topic.Spec.Partitions, topic.Labels)
		}
	}
	var got []string
	for _, acl := range named[*kafkaUser](t, m, "stowage-consumer").Spec.Authorization.ACLs {
		got = append(got, acl.Resource.Type+" "+acl.Resource.Name+" "+strings.Join(acl.Operations, " "))
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the ACLs are %q, but the least are %q", got, want)
	}
}

func TestStrimzisCertificatesAreMountedWhereTheConsumerLooks(t *testing.T) {
	m := build(t, "strimzi")
	pod := named[*apps.Deployment](t, m, "stowage").Spec.Template.Spec
	variables := m.environment(t, pod.Containers[0])
	mounted := map[string]string{}
	mount := pod.Containers[0].VolumeMounts[0]
	volume := pod.Volumes[slices.IndexFunc(pod.Volumes, func(v core.Volume) bool { return v.Name == mount.Name })]
	for _, source := range volume.Projected.Sources {
		for _, item := range source.Secret.Items {
			mounted[mount.MountPath+"/"+item.Path] = source.Secret.Name + " " + item.Key
		}
	}
	user := all[*kafkaUser](m)[0]
	for name, want := range map[string]string{
		"KAFKA_TLS_CA":   user.Labels["strimzi.io/cluster"] + "-cluster-ca-cert ca.crt",
		"KAFKA_TLS_CERT": user.Name + " user.crt",
		"KAFKA_TLS_KEY":  user.Name + " user.key",
	} {
		if got := mounted[variables[name]]; got != want {
			t.Errorf("%s leads to %q, want %q", name, got, want)
		}
	}
}

func TestAResetUnderStrimziHasAUserThatCanFence(t *testing.T) {
	m := build(t, "strimzi")
	operator := all[*kafkaUser](strimziFile(t, "operator.yaml"))[0]
	var acls []string
	for _, acl := range operator.Spec.Authorization.ACLs {
		acls = append(acls, acl.Resource.Type+" "+strings.Join(acl.Operations, " "))
	}
	if !slices.Contains(acls, "cluster ClusterAction") {
		t.Errorf("the operator's ACLs are %q", acls)
	}
	if slices.ContainsFunc(all[*kafkaUser](m), func(user *kafkaUser) bool { return user.Name == operator.Name }) {
		t.Error("the operator's user exists at all times")
	}

	secrets := map[string]string{}
	reset := m.pods()["stowage-reset"].Spec.Containers[0]
	for _, variable := range reset.Env {
		secrets[variable.Name] = variable.ValueFrom.SecretKeyRef.Name
	}
	if secrets["KAFKA_TLS_CERT"] != operator.Name || secrets["KAFKA_TLS_KEY"] != operator.Name {
		t.Errorf("the reset logs in with %v", secrets)
	}
	consumer := m.consumer(t)
	if reset.Image != consumer.Image || reset.EnvFrom[0].ConfigMapRef.Name != consumer.EnvFrom[0].ConfigMapRef.Name {
		t.Errorf("the reset has not the consumer's image and variables: %+v", reset)
	}
}
