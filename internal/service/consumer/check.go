package consumer

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Finding is the outcome of one step of Check.
type Finding struct {
	Subject string
	Detail  string // what was found, or why the step was skipped
	Skipped bool
	Warning bool // the service can run, but Detail names a risk
	Err     error
}

func warning(subject, risk string) Finding {
	return Finding{Subject: subject, Detail: risk, Warning: true}
}

// Check tries what the service depends on. It is safe beside a running pipeline:
// it writes only to a scratch topic, which it deletes.
func Check(ctx context.Context, settings config.Consumer) iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		client := kafka.New(settings.Broker)
		defer client.Close()
		yieldAll := func(findings ...Finding) bool {
			return !slices.ContainsFunc(findings, func(f Finding) bool { return !yield(f) })
		}
		brokers, err := client.Reach(ctx)
		more := yield(Finding{Subject: "Kafka", Detail: describeConnection(settings.Broker, brokers), Err: err})
		if more && err == nil {
			more = yield(checkVersions(ctx, client, brokers)) &&
				yieldAll(checkTopics(ctx, client, settings.Kafka)...) &&
				yield(checkGroup(ctx, client, settings.Kafka)) &&
				yieldAll(checkWrites(ctx, client, settings.Kafka)...)
		}
		if more && settings.Registry != nil {
			more = yield(Finding{Subject: "registry", Detail: "answers requests for schemas", Err: settings.Registry.Check(ctx)})
		}
		if more {
			yield(Finding{Subject: "Redis", Detail: "connected", Err: settings.Redis.Check(ctx)})
		}
	}
}

func describeConnection(cluster kafka.Config, brokers []string) string {
	detail := "connected to " + strings.Join(brokers, ", ")
	if cluster.TLS != nil {
		detail += " with TLS"
	}
	if cluster.SASL != nil {
		detail += ", logged in by " + cluster.Mechanism()
	}
	if len(brokers) < kafka.SafeReplicas {
		detail += fmt.Sprintf("; the guarantees assume %d replicas, and so as many brokers", kafka.SafeReplicas)
	}
	return detail
}

func checkVersions(ctx context.Context, client *kafka.Client, brokers []string) Finding {
	const subject = "versions"
	switch has, err := client.Features(ctx, brokers); {
	case err != nil:
		return Finding{Subject: subject, Err: err}
	case !has.LeaderEpochs:
		return warning(subject, "the brokers have neither leader epochs nor topic ids, so a former leader or a topic that is made again can go unnoticed: use Kafka 2.8 or later")
	case !has.TopicIDs:
		return warning(subject, "the brokers have no topic ids, so a topic that is deleted and made again can go unnoticed: use Kafka 2.8 or later")
	case !has.FetchByID:
		return Finding{Subject: subject, Detail: "the brokers have leader epochs, and topic ids in metadata"}
	case !has.ProduceByID:
		return Finding{Subject: subject, Detail: "the brokers have leader epochs, and topic ids in metadata and reads"}
	}
	return Finding{Subject: subject, Detail: "the brokers have leader epochs, and topic ids in metadata, reads and writes"}
}

func checkGroup(ctx context.Context, client *kafka.Client, cluster config.Kafka) Finding {
	err := client.CanJoin(ctx, cluster.Group)
	if err == nil {
		err = client.CheckGroup(ctx, groupConfig(cluster))
	}
	return Finding{Subject: "group", Detail: "may join " + cluster.Group, Err: err}
}

func checkTopics(ctx context.Context, client *kafka.Client, cluster config.Kafka) []Finding {
	setup := topicSetup{client: client, cluster: cluster}
	missing, err := setup.inspect(ctx)
	finding := Finding{Subject: "topics", Detail: "all exist, and the consumer can run on them", Err: err}
	var names []string
	for _, spec := range missing {
		finding.Err = client.CanCreate(ctx, spec)
		if finding.Err != nil {
			break
		}
		names = append(names, spec.Name)
		finding.Detail = "the consumer will create " + strings.Join(names, ", ")
	}
	if finding.Err == nil {
		finding.Err = ledger.CheckOrigin(ctx, client, cluster.Topics, cluster.Group)
	}
	risks, err := TopicWarnings(ctx, client, cluster.Topics)
	if finding.Err == nil {
		finding.Err = err
	}
	findings := []Finding{finding}
	for _, risk := range risks {
		findings = append(findings, warning("topics", risk))
	}
	return findings
}
