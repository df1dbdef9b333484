package hosted

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
)

func (c *cluster) client(t *testing.T) *kafka.Client {
	client := kafka.New(kafka.Config{Brokers: c.brokers})
	t.Cleanup(client.Close)
	return client
}

// createAsStock creates a topic with the brokers' defaults, as another tool would.
func createAsStock(t *testing.T, p *pipeline.Pipeline, topic string, configs map[string]*string) {
	t.Helper()
	_, err := p.Admin.CreateTopic(t.Context(), 1, -1, configs, topic)
	p.Must(err)
	p.Ends(topic) // waits for the leader
}

func (c *cluster) testTopics(t *testing.T) {
	t.Parallel()
	p := c.pipeline(t)
	p.Start().Stop()
	for _, topic := range append(p.Topics.Outputs(), p.Topics.Items, p.Topics.Checkpoints) {
		listed, err := p.Admin.ListTopics(t.Context(), topic)
		p.Must(err)
		info, err := c.client(t).Describe(t.Context(), topic)
		if replicas := listed[topic].Partitions.NumReplicas(); err != nil || replicas != 3 || info.Configs["min.insync.replicas"] != "2" {
			t.Errorf("%s has %d replicas and min.insync.replicas=%s (error %v)", topic, replicas, info.Configs["min.insync.replicas"], err)
		}
	}
	if report := p.MustRun("consumer", "--check").Stdout; strings.Contains(report, "warning") {
		t.Errorf("on its own topics, the check says:\n%s", report)
	}

	stock := c.pipeline(t)
	createAsStock(t, stock, stock.Topics.Items, map[string]*string{"unclean.leader.election.enable": new("true")})
	refused := stock.Run("consumer")
	for _, cure := range []string{"--add-config message.timestamp.type=LogAppendTime", "give it 3 replicas"} {
		if refused.Status != 1 || !strings.Contains(refused.Stderr, cure) {
			t.Errorf("on a stock topic the consumer exits with %d, and should say %q:\n%s", refused.Status, cure, refused.Stderr)
		}
	}
	report := stock.Run("consumer", "--check").Stdout
	for _, risk := range []string{"the replication factor is 1", "min.insync.replicas=1", "unclean.leader.election.enable=true", "message.timestamp.type=CreateTime"} {
		if !strings.Contains(report, stock.Topics.Items+": "+risk) {
			t.Errorf("the check does not warn that %s:\n%s", risk, report)
		}
	}

	setExpiry := func(operation kadm.IncrementalOp) {
		altered, err := p.Admin.AlterBrokerConfigs(t.Context(), []kadm.AlterConfig{{Op: operation, Name: "producer.id.expiration.ms", Value: new("60000")}})
		p.Must(err)
		p.Must(altered[0].Err)
	}
	setExpiry(kadm.SetConfig)
	defer setExpiry(kadm.DeleteConfig)
	p.Await(func() error {
		if report := p.MustRun("consumer", "--check").Stdout; !strings.Contains(report, "the brokers have producer.id.expiration.ms=60000") {
			return errors.New("the check does not warn of the short expiry:\n" + report)
		}
		return nil
	})
}

func (c *cluster) testBackfill(t *testing.T) {
	t.Parallel()
	p := c.pipeline(t)
	p.Start().Stop()
	// The same items go to a topic that keeps the sender's time, to show when retention has run.
	control := p.Prefix + ".control"
	createAsStock(t, p, control, nil)
	// The consumer's own record is new, and would keep the segment alive.
	var ends kadm.Offsets
	for partition, end := range p.Ends(p.Topics.Items) {
		ends.AddOffset(partition.Topic, partition.Index, end, -1)
	}
	deleted, err := p.Admin.DeleteRecords(t.Context(), ends)
	p.Must(errors.Join(err, deleted.Error()))
	time.Sleep(time.Second) // for retention to drop that segment

	const count = 20
	sent := time.Now().Truncate(time.Millisecond)
	for _, topic := range []string{p.Topics.Items, control} {
		items := pipeline.Items("acme", "old-", count, 0.1)
		for _, item := range items {
			item.Topic, item.Timestamp = topic, sent.AddDate(0, 0, -30)
		}
		p.Send(items...)
	}
	p.Await(func() error {
		starts, err := p.Admin.ListStartOffsets(t.Context(), control)
		if start, _ := starts.Lookup(control, 0); err == nil && start.Offset < count {
			err = errors.New("retention has not deleted the items with the sender's time")
		}
		return err
	})
	time.Sleep(time.Second) // for the other brokers' retention

	p.Start()
	p.AwaitCount(count, p.Topics.Placements, "acme")
	for _, placement := range p.Placements() {
		if at := time.UnixMilli(int64(placement.Time)); at.Before(sent) || at.After(time.Now()) {
			t.Errorf("%s has the time %v, and was appended after %v", placement.ItemID, at, sent)
		}
	}
}
