package paper

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/fpk/study"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Report computes the paper's tables, its figure, the variants of Tables 3 and
// 5, and all checks, and writes them to w as text, in that order. It returns
// an error if a table lacks the predicted orders or a check does not come out as
// expected; the rest is written all the same.
func Report(ctx context.Context, w io.Writer) error {
	var parts []reportPart
	for _, t := range []struct {
		number   int
		variants []Variant
	}{
		{1, nil}, {2, nil}, {3, nil}, {3, []Variant{ExactInTime}}, {0, nil}, {4, nil},
		{5, nil}, {5, []Variant{ExactInTime}}, {5, []Variant{ExactInTime, CutTriangles}},
	} {
		parts = append(parts, func(ctx context.Context) ([]reportItem, error) {
			table, err := tableSettings[t.number].compute(ctx, t.variants)
			if err != nil {
				return nil, err
			}
			return []reportItem{reportTable(table, t.number, slices.Contains(t.variants, CutTriangles))}, nil
		})
	}
	return report(ctx, w, append(parts, reportChecks))
}

// A reportPart computes some items of the report.
type reportPart func(context.Context) ([]reportItem, error)

type reportItem struct {
	text       string // its first line names it
	asExpected bool
}

func reportChecks(ctx context.Context) ([]reportItem, error) {
	checks, err := Checks(ctx)
	var items []reportItem
	for _, c := range checks {
		items = append(items, reportItem{c.String(), c.AsExpected()})
	}
	return items, err
}

func report(ctx context.Context, w io.Writer, parts []reportPart) error {
	var (
		mu         sync.Mutex
		ready      = map[int][]reportItem{}
		next       int // the part to be written next
		count      int
		unexpected []string
	)
	// The parts overlap, so that no core waits through another's serial stretches.
	// The last is the longest, and so is started first.
	err := parallel.For(ctx, len(parts), 1, func(turn, _ int) error {
		i := (turn + len(parts) - 1) % len(parts)
		items, err := parts[i](ctx)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		ready[i] = items
		for items, ok := ready[next]; ok; items, ok = ready[next] {
			next++
			for _, item := range items {
				text := strings.TrimSpace(item.text)
				if _, err := fmt.Fprintf(w, "%s\n\n\n", text); err != nil {
					return err
				}
				if count++; !item.asExpected {
					name, _, _ := strings.Cut(text, "\n")
					unexpected = append(unexpected, name)
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(unexpected) > 0 {
		return fmt.Errorf("%d of %d tables and checks did not come out as expected:\n  %s", len(unexpected), count, strings.Join(unexpected, "\n  "))
	}
	_, err = fmt.Fprintf(w, "All %d tables and checks came out as expected.\n", count)
	return err
}

// reportSlack is how far a measured order may lie from the predicted one.
const reportSlack = 0.2

// reportTable compares each computed column's order with the theory. It takes
// the finest row that stands clear of the other discretisation's floor.
func reportTable(table *study.Table, number int, cut bool) reportItem {
	item := reportItem{asExpected: true}
	var orders []string
	for _, c := range table.Columns {
		if c.Quoted {
			continue
		}
		least, most := c.Expected, c.Expected
		if number == 5 && c.Quantity == "flux" {
			// The bound for discontinuous data; a jump along edges may do better.
			if least = 1.5; cut {
				most = least
			}
		}
		row := len(c.Errors) - 1
		for row > 1 && c.Errors[row] < 3*c.Floor {
			row--
		}
		predicted := fmt.Sprint(least)
		if most > least {
			predicted += fmt.Sprint(" to ", most)
		}
		orders = append(orders, fmt.Sprintf("%.2f (%s)", c.Orders[row], predicted))
		if !(least-reportSlack <= c.Orders[row] && c.Orders[row] <= most+reportSlack) {
			item.asExpected = false
		}
	}
	verdict := "As expected"
	if !item.asExpected {
		verdict = "NOT AS EXPECTED"
	}
	item.text = fmt.Sprintf("%v%s. Orders above any floor (predicted): %s.", table, verdict, strings.Join(orders, ", "))
	return item
}
