package consumer_test

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/caarlos0/env/v11"
	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/consumer"
)

func (p *pipeline) create(name string, partitions int32, configs map[string]string) {
	p.Helper()
	p.must(p.client.CreateTopics(p.Context(), kafka.TopicSpec{Name: name, Partitions: partitions, Configs: configs}))
}

func (p *pipeline) admin() *kadm.Client {
	p.Helper()
	admin, err := kadm.NewOptClient(kgo.SeedBrokers(p.Broker.Brokers...))
	p.must(err)
	p.Cleanup(admin.Close)
	return admin
}

func TestRefusesUnfitTopics(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		suffix     string
		partitions int32
		configs    map[string]string
		cure       string
	}{
		{".items", 2, map[string]string{"cleanup.policy": "compact"}, "set cleanup.policy=delete"},
		{".items", 2, map[string]string{"cleanup.policy": "compact,delete"}, "set cleanup.policy=delete"},
		{".placements", 2, map[string]string{"cleanup.policy": "compact"}, "set cleanup.policy=delete"},
		{".checkpoints", 2, nil, "set cleanup.policy=compact"},
		{".checkpoints", 2, map[string]string{"cleanup.policy": "compact,delete"}, "set cleanup.policy=compact"},
		{".checkpoints", 1, map[string]string{"cleanup.policy": "compact"}, "add partitions"},
		{".rejected", 1, nil, "add partitions"},
		{".bins-closed", 2, map[string]string{"max.message.bytes": "999999"}, "set at least 1000000"},
	} {
		t.Run(test.suffix, func(t *testing.T) {
			t.Parallel()
			p := newPipeline(t)
			p.create(p.Prefix+test.suffix, test.partitions, test.configs)
			err := consumer.Run(t.Context(), p.Consumer, zerolog.Nop(), consumer.Options{
				OnReady: func(string) { panic("ready on an unfit topic") },
			})
			if err == nil || !strings.Contains(err.Error(), p.Prefix+test.suffix) || !strings.Contains(err.Error(), test.cure) {
				t.Errorf("got %v, want the topic and %q", err, test.cure)
			}
			for _, name := range append(p.Topics.Outputs(), p.Topics.Items, p.Topics.Checkpoints) {
				if _, err := p.client.Partitions(t.Context(), name); name != p.Prefix+test.suffix && !errors.Is(err, kafka.ErrNoTopic) {
					t.Errorf("it left %s behind (error %v)", name, err)
				}
			}
		})
	}
}

func TestOutputsMatchAnExistingInput(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	p.create(p.Topics.Items, 3, map[string]string{"message.timestamp.type": "LogAppendTime"})
	p.must(consumer.CreateTopics(t.Context(), p.client, p.Kafka))
	for _, name := range append(p.Topics.Outputs(), p.Topics.Checkpoints) {
		if info, err := p.client.Describe(t.Context(), name); err != nil || info.Partitions != 3 {
			t.Errorf("%s is %+v, error %v; want 3 partitions", name, info, err)
		}
	}
}

func TestInputMayOutgrowTheOutputs(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "PARTITIONS=1")
	first := p.start()
	p.awaitLog(first, `"ready"`)
	grown, err := p.admin().UpdatePartitions(t.Context(), 2, p.Topics.Items)
	p.must(errors.Join(err, grown.Error()))
	p.awaitLog(first, `"partitions":[0,1]`)
	first.stop()
	p.awaitLog(p.start(), `"ready"`)
}

func TestRefusesAGenesisThatItCannotRead(t *testing.T) {
	t.Parallel()
	for value, cure := range map[string]string{`{"version":99}`: "upgrade", `{"version":1`: "restore that topic"} {
		p := newPipeline(t)
		p.must(consumer.CreateTopics(t.Context(), p.client, p.Kafka))
		p.write(kafka.Partition{Topic: p.Topics.Checkpoints}, "genesis/x", value)
		if err := consumer.Run(t.Context(), p.Consumer, zerolog.Nop(), consumer.Options{}); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s gives %v, want %q", value, err, cure)
		}
	}
}

func TestTopicsGetWhatTheClusterAllows(t *testing.T) {
	t.Parallel()
	type topicRequest = kmsg.CreateTopicsRequestTopic
	has := func(topic topicRequest, prefix string) bool {
		return slices.ContainsFunc(topic.Configs, func(c kmsg.CreateTopicsRequestTopicConfig) bool {
			return strings.HasPrefix(c.Name+"="+*c.Value, prefix)
		})
	}
	refusing := func(prefix string) func(topicRequest) bool {
		return func(topic topicRequest) bool { return has(topic, prefix) }
	}
	nothing := func(topicRequest) bool { return false }
	for name, test := range map[string]struct {
		brokers  int
		factor   int16
		refuses  func(topicRequest) bool
		replicas int
		want     string // of the checkpoints topic; "!" marks what it must not have
	}{
		"one broker":        {1, 0, nothing, 1, "min.insync.replicas=1 segment.bytes=16777216"},
		"two brokers":       {2, 0, nothing, 2, "min.insync.replicas=1"},
		"five brokers":      {5, 0, nothing, 3, "min.insync.replicas=2 unclean.leader.election.enable=false"},
		"a given factor":    {5, 5, nothing, 5, "min.insync.replicas=3"},
		"no small segments": {3, 0, refusing("segment.bytes=16777216"), 3, "segment.bytes=52428800 min.insync.replicas=2"},
		"no segment.bytes":  {3, 0, refusing("segment.bytes"), 3, "!segment.bytes min.insync.replicas=2 max.message.bytes unclean"},
		"no min.insync":     {3, 0, refusing("min.insync"), 3, "!min.insync segment.bytes=16777216"},
		"only the policy":   {3, 0, func(topic topicRequest) bool { return len(topic.Configs) > 1 }, 3, "!max.message.bytes"},
		"only its factor":   {3, 0, func(topic topicRequest) bool { return topic.ReplicationFactor != -1 }, -1, "min.insync.replicas=2 segment.bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, cluster := standIn(t, kfake.NumBrokers(test.brokers))
			p.ReplicationFactor = test.factor
			var accepted atomic.Pointer[topicRequest]
			cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.CreateTopics}, Err: kerr.PolicyViolation, Count: -1, When: func(request kmsg.Request) bool {
				topic := request.(*kmsg.CreateTopicsRequest).Topics[0]
				if topic.Topic == p.Topics.Checkpoints {
					accepted.Store(&topic) // the last is the one that succeeds
				}
				return test.refuses(topic)
			}})
			p.wantCheck("topics: ok")
			p.must(consumer.CreateTopics(t.Context(), p.client, p.Kafka))
			topic := *accepted.Load()
			for setting := range strings.FieldsSeq(test.want + " cleanup.policy=compact") {
				if setting, unwanted := strings.CutPrefix(setting, "!"); has(topic, setting) == unwanted {
					t.Errorf("it has %s: %t", setting, unwanted)
				}
			}
			if int(topic.ReplicationFactor) != test.replicas {
				t.Errorf("it has the replication factor %d, want %d", topic.ReplicationFactor, test.replicas)
			}
		})
	}
}

func TestAHostThatRefusesEveryTopicIsReported(t *testing.T) {
	t.Parallel()
	p, cluster := standIn(t)
	cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.CreateTopics}, Err: kerr.PolicyViolation, Count: -1})
	if err := consumer.CreateTopics(t.Context(), p.client, p.Kafka); !errors.Is(err, kafka.ErrDenied) || !strings.Contains(err.Error(), "create the topic yourself") {
		t.Errorf("the error is %v", err)
	}
}

func TestANewPipelineRefusesTopicsThatCanLoseRecords(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		suffix   string
		brokers  int
		replicas int16
		factor   int16 // REPLICATION_FACTOR
		settings string
		cure     string // "" if the topic passes
	}{
		{".items", 1, 1, 0, "message.timestamp.type=CreateTime", "--add-config message.timestamp.type=LogAppendTime`"},
		{".items", 1, 1, 0, "message.timestamp.type=CreateTime retention.ms=-1", ""},
		{".placements", 1, 1, 0, "message.timestamp.type=CreateTime", ""},
		{".placements", 3, 3, 0, "min.insync.replicas=1", "--add-config min.insync.replicas=2`"},
		{".placements", 3, 3, -1, "min.insync.replicas=1", "--add-config min.insync.replicas=2`"},
		{".rejected", 3, 1, 0, "min.insync.replicas=1", "give it 3 replicas"},
		{".rejected", 3, 2, 2, "min.insync.replicas=1", ""},
		{".rejected", 2, 2, 0, "min.insync.replicas=1", ""},
		{".placements", 2, 2, 0, "unclean.leader.election.enable=true", "--add-config unclean.leader.election.enable=false`"},
		{".placements", 1, 1, 0, "unclean.leader.election.enable=true", ""},
	} {
		t.Run(test.suffix+" "+test.settings, func(t *testing.T) {
			t.Parallel()
			p, _ := standIn(t, kfake.NumBrokers(test.brokers))
			p.ReplicationFactor = test.factor
			name := p.Prefix + test.suffix
			p.must(p.client.CreateTopics(t.Context(), kafka.TopicSpec{
				Name: name, Partitions: p.Partitions, ReplicationFactor: test.replicas, Configs: env.ToMap(strings.Fields(test.settings)),
			}))
			if test.cure == "" {
				p.must(consumer.CreateTopics(t.Context(), p.client, p.Kafka))
				return
			}
			err := consumer.Run(t.Context(), p.Consumer, zerolog.Nop(), consumer.Options{OnReady: func(string) { panic("ready on an unsafe topic") }})
			for _, want := range []string{"--topic " + name, test.cure, "ALLOW_UNSAFE_TOPICS=true"} {
				if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(p.check(), want) {
					t.Errorf("the start gives %v, and the check\n%swant %q in both", err, p.check(), want)
				}
			}

			p.AllowUnsafeTopics = true
			first := p.start()
			p.awaitLog(first, `"ready"`)
			first.stop()
			p.AllowUnsafeTopics = false // a pipeline that has begun goes on, with a warning
			second := p.start()
			p.awaitLog(second, `"ready"`)
			p.awaitLog(second, test.settings)
		})
	}
}

func TestTheConsumersOwnTopicsPassOnAHostThatRefusesSafeSettings(t *testing.T) {
	t.Parallel()
	p, cluster := standIn(t, kfake.NumBrokers(3))
	cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.CreateTopics}, Err: kerr.PolicyViolation, Count: -1, When: func(request kmsg.Request) bool {
		return len(request.(*kmsg.CreateTopicsRequest).Topics[0].Configs) > 1
	}})
	cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, Err: kerr.UnknownServerError, Count: 1}) // so the start takes two attempts
	r := p.start()
	p.awaitLog(r, `"ready"`)
	for _, logged := range []string{"waiting for Kafka", "CreateTime", "min.insync.replicas=1"} {
		p.awaitLog(r, logged)
	}
}

func TestWarnsOfRiskyTopics(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		suffix   string
		replicas int16
		settings string
		want     string // the start of the one warning, or "" for none
	}{
		{".items", 3, "", ""},
		{".items", 3, "message.timestamp.type=CreateTime", "message.timestamp.type=CreateTime"},
		{".items", 3, "message.timestamp.type=CreateTime retention.ms=-1", ""},
		{".items", 3, "retention.bytes=1000000", "retention.bytes=1000000"},
		{".placements", 3, "message.timestamp.type=CreateTime", ""},
		{".placements", 3, "retention.ms=60000", "retention.ms=60000"},
		{".checkpoints", 3, "retention.ms=60000", ""},
		{".checkpoints", 2, "min.insync.replicas=2", "the replication factor is 2"},
		{".rejected", 3, "min.insync.replicas=1", "min.insync.replicas=1"},
		{".rejected", 3, "min.insync.replicas=4", "min.insync.replicas=4 is above"},
	} {
		p, _ := standIn(t, kfake.NumBrokers(3))
		name := p.Prefix + test.suffix
		configs := env.ToMap(strings.Fields("message.timestamp.type=LogAppendTime " + test.settings))
		p.must(p.client.CreateTopics(t.Context(), kafka.TopicSpec{Name: name, Partitions: 1, ReplicationFactor: test.replicas, Configs: configs}))
		warnings, err := consumer.TopicWarnings(t.Context(), p.client, p.Topics)
		if err != nil || len(warnings) != min(len(test.want), 1) || test.want != "" && !strings.HasPrefix(warnings[0], name+": "+test.want) {
			t.Errorf("%+v gives %q, error %v", test, warnings, err)
		}
	}
}
