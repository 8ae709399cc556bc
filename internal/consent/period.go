package consent

import (
	"slices"
	"sort"
	"time"
)

// A period without a start or an end runs from the zero time, or till forever, which
// lies past any date that can be read.
var forever = time.Date(20_000, 1, 1, 0, 0, 0, 0, time.UTC)

// rank says which of two overlapping periods counts: the higher one.
type rank uint8

const (
	rankAssumed      rank = iota // valid, where nothing says otherwise
	rankUndated                  // the status says that it ended, but nothing says when
	rankUnrecognised             // something that is not recognised may have ended it
	rankActive                   // the active status, as far back as it speaks
	rankDoubt                    // a doubt that no status lifts
	rankEnded                    // from an ending until the next start
	rankConflict                 // the record is vague about an ending, or contradicts it
	rankOutside                  // before its start or after its end
	rankStatus                   // a status other than active, or a stored copy
	ranks
)

// period is a stretch of time with one answer and one reason.
type period struct {
	from, till time.Time
	answer     Answer
	rank       rank
	reason     func() Sentence // a function, since most reasons are never shown
	limit      *limit          // set if a use in this period is a finding
}

func unknown(from, till time.Time, rank rank, reason func() Sentence) period {
	return period{from: from, till: till, answer: Unknown, rank: rank, reason: reason}
}

func notValid(from, till time.Time, rank rank, reason func() Sentence) period {
	return period{from: from, till: till, answer: NotValid, rank: rank, reason: reason}
}

func saying(text string) func() Sentence { return func() Sentence { return say(text) } }

// periods are in order of time, and do not overlap.
type periods []period

// resolve turns overlapping periods into ones that do not overlap, in one pass over
// time. At each moment the highest rank counts, and within a rank the period that began first.
func resolve(overlapping []period) periods {
	var queues [ranks][]*period
	edges := make([]time.Time, 0, 2*len(overlapping))
	for i := range overlapping {
		if p := &overlapping[i]; p.from.Before(p.till) {
			queues[p.rank], edges = append(queues[p.rank], p), append(edges, p.from, p.till)
		}
	}
	for _, queue := range queues {
		slices.SortStableFunc(queue, func(a, b *period) int { return a.from.Compare(b.from) })
	}
	slices.SortFunc(edges, time.Time.Compare)
	edges = slices.CompactFunc(edges, time.Time.Equal)

	var resolved periods
	var previous *period
	for i := 0; i+1 < len(edges); i++ {
		var winner *period
		for rank, queue := range queues {
			for len(queue) > 0 && !queue[0].till.After(edges[i]) {
				queue = queue[1:]
			}
			if queues[rank] = queue; len(queue) > 0 && !queue[0].from.After(edges[i]) {
				winner = queue[0]
			}
		}
		if winner != nil && winner != previous {
			resolved = append(resolved, *winner)
			resolved[len(resolved)-1].from = edges[i]
		}
		if previous = winner; winner != nil {
			resolved[len(resolved)-1].till = edges[i+1]
		}
	}
	return resolved
}

// during returns the periods that overlap the time from one moment till another.
func (all periods) during(from, till time.Time) periods {
	all = all[sort.Search(len(all), func(i int) bool { return all[i].till.After(from) }):]
	return all[:sort.Search(len(all), func(i int) bool { return !all[i].from.Before(till) })]
}

// at returns the period that holds t, or the zero period.
func (all periods) at(t time.Time) period {
	if found := all.during(t, t.Add(time.Nanosecond)); len(found) > 0 {
		return found[0]
	}
	return period{}
}

// byAnswer joins neighbouring periods that have the same answer, under the first one's
// reason. It overwrites all.
func (all periods) byAnswer() periods {
	joined := all[:0]
	for _, p := range all {
		if n := len(joined); n > 0 && joined[n-1].answer == p.answer {
			joined[n-1].till = p.till
		} else {
			joined = append(joined, p)
		}
	}
	return joined
}
