package kafka

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/internal/wait"
)

const (
	// surveyInterval is the time from asking one broker about the leaders to asking the next.
	surveyInterval = time.Second
	// secondOpinionWait bounds how long the first lookup of a topic waits for the other brokers.
	secondOpinionWait = 2 * time.Second
)

// survey asks the brokers in turn about the leaders of every topic that has been looked up, until the client
// is closed. It waits for no answer, so a broker that hangs costs only its own turn.
func (c *Client) survey() {
	var asking sync.Map // the addresses that have yet to answer
	for turn := 0; wait.Sleep(c.background, surveyInterval) == nil; turn++ {
		c.mu.Lock()
		addresses := slices.Sorted(slices.Values(c.knownBrokers))
		topics := slices.Sorted(maps.Keys(c.leaders))
		c.mu.Unlock()
		address := addresses[turn%len(addresses)]
		if _, busy := asking.LoadOrStore(address, true); busy {
			continue
		}
		c.spawn(func() {
			defer asking.Delete(address)
			c.consult(c.background, address, topics...)
		})
	}
}

// consult learns what one broker says of the topics. If it fails, another broker has its turn.
func (c *Client) consult(ctx context.Context, address string, topics ...string) {
	request := metadataRequest(topics...)
	request.IncludeTopicAuthorizedOperations = false
	response, err := callAt[*kmsg.MetadataResponse](ctx, c, address, request, metadataVersions)
	if err != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, answer := range response.Topics {
		single := *response
		single.Topics = response.Topics[i : i+1]
		if answer.Topic != nil {
			m, _ := c.parseMetadata(&single, *answer.Topic) // with an error, it still lists the brokers
			c.learn(address, *answer.Topic, m)
		}
	}
}

// askSecondOpinions consults two more brokers about a topic. One would not do, because the address
// that has answered already may be another name for it.
func (c *Client) askSecondOpinions(ctx context.Context, topic, answered string, brokers []string) {
	ctx, cancel := context.WithTimeoutCause(ctx, secondOpinionWait, context.Canceled)
	defer cancel()
	others := slices.DeleteFunc(slices.Clone(brokers), func(address string) bool { return address == answered })
	var requests sync.WaitGroup
	for _, address := range others[:min(len(others), 2)] {
		requests.Go(func() { c.consult(ctx, address, topic) })
	}
	requests.Wait()
}
