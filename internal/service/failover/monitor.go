package failover

import (
	"maps"
	"slices"
	"time"
)

// reconnectTime is how long the other replicas may take to reach Redis again after it has failed.
// Their silence does not count meanwhile.
const reconnectTime = 3 * time.Second

// monitor makes one replica's decisions from the heartbeats that it reads. It does no I/O and reads no clock.
type monitor struct {
	id, host string
	config   Config
	replica  Replica

	count      int64
	updatedAt  time.Time
	countsFrom time.Time // no silence before this time counts
	peers      map[string]*peer
	takeovers  map[int32]*takeover
}

// peer is another replica.
type peer struct {
	heartbeat

	silence     time.Duration // for which this replica has watched its heartbeat stay the same
	silentUntil time.Time     // zero while it is live; otherwise when takeovers from it end
	// reassigned has those of a silent peer's partitions that have had a live owner since. A later gap between two owners is not this peer's.
	reassigned map[int32]bool
}

type takeover struct {
	until time.Time
	// handBackAt is this replica's offset when it first saw a live owner, or -1 before that. Once the owner has
	// reached it, items wait little for the rest. The present offset would be no target for an owner under overload.
	handBackAt int64
}

func newMonitor(id, host string, config Config, replica Replica) *monitor {
	return &monitor{id: id, host: host, config: config, replica: replica, peers: map[string]*peer{}, takeovers: map[int32]*takeover{}}
}

// heartbeat returns the next one to send.
func (m *monitor) heartbeat() heartbeat {
	m.count++
	return heartbeat{Count: m.count, Host: m.host, After: m.config.After, Partitions: m.replica.Running()}
}

// expired returns the ids of the peers that have been silent for too long to be taken over.
func (m *monitor) expired() (ids []string) {
	for id, p := range m.peers {
		if !p.live() && !m.updatedAt.Before(p.silentUntil) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (p *peer) live() bool { return p.silentUntil.IsZero() }

// update takes the outcome of an exchange with Redis, and takes over or hands back what that calls for.
func (m *monitor) update(now time.Time, heartbeats map[string]heartbeat, err error) {
	if err != nil {
		m.countsFrom = now.Add(reconnectTime)
	} else {
		m.hear(now, heartbeats)
	}
	m.updatedAt = now
	running := m.replica.Running()
	m.handBack(now, running)
	if err == nil {
		m.takeOver(now, running)
	}
}

// hear brings the peers up to date. One update adds little more than one interval to a silence. So
// a pause of Redis, of this replica or of the whole machine is not taken for the silence of a peer.
func (m *monitor) hear(now time.Time, heartbeats map[string]heartbeat) {
	watched := min(now.Sub(m.updatedAt), m.config.interval()*3/2)
	if now.Before(m.countsFrom) {
		watched = 0
	}
	maps.DeleteFunc(m.peers, func(id string, _ *peer) bool { _, stored := heartbeats[id]; return !stored })
	for id, h := range heartbeats {
		switch p := m.peers[id]; {
		case id == m.id:
		case p == nil || p.Count != h.Count:
			m.peers[id] = &peer{heartbeat: h}
		case p.live():
			if p.silence += watched; p.silence >= max(m.config.After, p.After) {
				p.silentUntil, p.reassigned = now.Add(m.config.Longest), map[int32]bool{}
			}
		}
	}
}

// takeOver starts this replica's share of the partitions that only silent peers run. All live replicas
// read the same heartbeats, so they agree on the shares without a word.
func (m *monitor) takeOver(now time.Time, running []Partition) {
	ids, live, covered := slices.Sorted(maps.Keys(m.peers)), []string{m.id}, slices.Clone(running)
	for _, id := range ids {
		if p := m.peers[id]; p.live() {
			live, covered = append(live, id), append(covered, p.Partitions...)
		}
	}
	slices.Sort(live)
	for _, id := range ids {
		silent := m.peers[id]
		if silent.live() || !now.Before(silent.silentUntil) {
			continue
		}
		for i, p := range silent.Partitions {
			if own := find(running, p.Index); own != nil && !own.Temporary || m.liveOwner(p.Index) != nil {
				silent.reassigned[p.Index] = true
			}
			if live[i%len(live)] == m.id && !p.Halted && !silent.reassigned[p.Index] && find(covered, p.Index) == nil {
				covered = append(covered, p)
				m.takeovers[p.Index] = &takeover{until: silent.silentUntil, handBackAt: -1}
				m.replica.TakeOver(p.Index, silent.Host)
			}
		}
	}
}

// handBack ends each takeover whose time is up, or whose partition has a live owner that has caught up.
func (m *monitor) handBack(now time.Time, running []Partition) {
	for index, t := range m.takeovers {
		own := find(running, index)
		if own == nil || !own.Temporary {
			delete(m.takeovers, index)
			continue
		}
		owner := m.liveOwner(index)
		if owner != nil && t.handBackAt < 0 {
			t.handBackAt = own.Next
		}
		if owner != nil && (owner.Next >= t.handBackAt || owner.Halted) || !now.Before(t.until) {
			delete(m.takeovers, index)
			m.replica.HandBack(index)
		}
	}
}

// liveOwner returns the progress of the furthest live peer to which the group has assigned the partition, or nil.
func (m *monitor) liveOwner(index int32) (owner *Partition) {
	for _, peer := range m.peers {
		if p := find(peer.Partitions, index); peer.live() && p != nil && !p.Temporary && (owner == nil || p.Next > owner.Next) {
			owner = p
		}
	}
	return owner
}

func find(partitions []Partition, index int32) *Partition {
	if i := slices.IndexFunc(partitions, func(p Partition) bool { return p.Index == index }); i >= 0 {
		return &partitions[i]
	}
	return nil
}
