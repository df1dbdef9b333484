package operators

import (
	"fmt"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// autoCreating returns a stack whose broker creates any topic that a client asks for.
func autoCreating(t *testing.T) teststack.Stack {
	t.Helper()
	stack := teststack.New(t)
	if stack.Real {
		stack.Brokers = teststack.Kafka(t, teststack.KafkaOptions{Properties: []string{"auto.create.topics.enable=true"}}).Brokers
		return stack
	}
	broker, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.GroupMinSessionTimeout(pipeline.SessionTimeout),
		kfake.AllowAutoTopicCreation(), kfake.DefaultNumPartitions(1))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	stack.Brokers = broker.ListenAddrs()
	return stack
}

func TestARunningConsumerCreatesNoTopic(t *testing.T) {
	t.Parallel()
	s := fixtureOn(t, autoCreating(t))
	replica, leaving := s.Start(), s.Start()
	s.AwaitBalance(partitions)
	s.deleteTopics(s.Topics.Items)

	// The member that is left leads a rebalance, for which it asks about the items topic.
	leaving.Stop()
	s.Await(func() error {
		groups, err := s.Admin.DescribeGroups(t.Context(), s.Prefix)
		if group := groups[s.Prefix]; err == nil && (group.State != "Stable" || len(group.Members) != 1) {
			return fmt.Errorf("the group is %s, with %d members", group.State, len(group.Members))
		}
		return err
	})
	s.awaitUnready(replica, s.Topics.Items+" does not exist")
	s.awaitTopicID(s.Topics.Items, kadm.TopicID{})

	s.create(s.Topics.Items)
	replica.AwaitMetric("stowage_partition_halted", partitions)
}

func TestAConsumerThatStartsAgainCreatesNoTopic(t *testing.T) {
	s := newStandIn(t)
	replica := s.Start()
	letItStart := s.intercept(kmsg.DescribeConfigs, func(request kmsg.Request) kmsg.Response {
		response := request.ResponseKind().(*kmsg.DescribeConfigsResponse)
		response.Resources = []kmsg.DescribeConfigsResponseResource{{ErrorCode: kerr.UnknownServerError.Code}}
		return response
	})
	s.deleteTopics(s.Topics.Rejected)
	s.create(s.Topics.Rejected)
	s.logLine(replica, "starting again")
	s.deleteTopics(s.Topics.Items)
	letItStart()
	time.Sleep(2 * time.Second) // two of its attempts
	s.awaitTopicID(s.Topics.Items, kadm.TopicID{})

	s.create(s.Topics.Items)
	replica.AwaitMetric("stowage_partition_halted", partitions)
}
