package kafka

import (
	"cmp"
	"encoding/json"
	"slices"
	"sync"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/stowage/stowage/internal/level"
)

// stickyBalancer shares partitions evenly and moves as few as it can, because a
// partition that moves has to be restored by its new owner.
type stickyBalancer struct {
	config GroupConfig

	mu     sync.Mutex
	data   memberData
	led    bool  // this member has assigned the coming generation's partitions
	shared int32 // how many there were
}

// memberData is what a member tells the group's leader when it joins.
type memberData struct {
	Generation  int32   `json:"generation"`
	Partitions  []int32 `json:"partitions"`
	Level       int     `json:"level"` // the newest that the member runs
	Checkpoints string  `json:"checkpoints"`
}

// protocolVersion names the form of memberData. A field that older members may ignore needs no new version.
const protocolVersion = "stowage-sticky-1"

// ProtocolName includes the topics, which keeps other pipelines out: the coordinator refuses a member
// that has no protocol in common with the group.
func (b *stickyBalancer) ProtocolName() string {
	return protocolVersion + "/" + b.config.Topic + "/" + b.config.Checkpoints
}

// UserData is called at the start of each attempt to join.
func (b *stickyBalancer) UserData() ([]byte, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.data.Level, b.data.Checkpoints = level.Newest, b.config.Checkpoints
	return json.Marshal(b.data)
}

// AssignGroups is called on the member that leads the generation. Each topic goes only to the members
// that read it, so a member of another pipeline takes no partition of this one. Such a member gets into
// the group only under the plain protocol, if it joins at the same moment and CheckGroup cannot see it yet.
func (b *stickyBalancer) AssignGroups(members []kafkago.GroupMember, partitions []kafkago.Partition) kafkago.GroupMemberAssignments {
	counts := map[string]int32{}
	for _, p := range partitions {
		counts[p.Topic]++
	}
	b.mu.Lock()
	b.led, b.shared = true, counts[b.config.Topic]
	b.mu.Unlock()

	assignments, readers := kafkago.GroupMemberAssignments{}, map[string][]kafkago.GroupMember{}
	for _, member := range members {
		assignments[member.ID] = map[string][]int{}
		for _, topic := range member.Topics {
			readers[topic] = append(readers[topic], member)
		}
	}
	for topic, members := range readers {
		claims := make([]memberData, len(members))
		for i, member := range members {
			_ = json.Unmarshal(member.UserData, &claims[i]) // a member with unreadable data counts as owning nothing
		}
		for i, share := range assignPartitions(counts[topic], claims) {
			assignments[members[i].ID][topic] = share
		}
	}
	return assignments
}

// noteGeneration notes a new generation. It returns this member's partitions, and how many
// it last assigned as the leader, or -1 if it has not led since the last call.
func (b *stickyBalancer) noteGeneration(generation *kafkago.Generation) (partitions []int32, shared int32) {
	for _, assignment := range generation.Assignments[b.config.Topic] {
		partitions = append(partitions, int32(assignment.ID))
	}
	slices.Sort(partitions)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.data = memberData{Generation: generation.ID, Partitions: slices.Clone(partitions)}
	if !b.led {
		return partitions, -1
	}
	b.led = false
	return partitions, b.shared
}

// assignPartitions returns each member's partitions. Shares differ by at most one. Where
// two members claim a partition, the claim from the later generation counts.
func assignPartitions(count int32, claims []memberData) [][]int {
	shares := make([][]int, len(claims))
	order := make([]int, len(claims))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(claims[b].Generation, claims[a].Generation) })
	taken := make([]bool, count)
	for _, member := range order {
		for _, p := range claims[member].Partitions {
			if p >= 0 && p < count && !taken[p] {
				taken[p], shares[member] = true, append(shares[member], int(p))
			}
		}
	}
	var free []int
	for p := range taken {
		if !taken[p] {
			free = append(free, p)
		}
	}
	// The larger shares go to those who hold most, and they are trimmed first.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(shares[b]), len(shares[a])) })
	for rank, member := range order {
		quota := (int(count) + len(claims) - 1 - rank) / len(claims)
		if share := shares[member]; len(share) > quota {
			shares[member], free = share[:quota], append(free, share[quota:]...)
		}
	}
	for rank, member := range order {
		short := (int(count)+len(claims)-1-rank)/len(claims) - len(shares[member])
		shares[member], free = append(shares[member], free[:short]...), free[short:]
	}
	return shares
}
