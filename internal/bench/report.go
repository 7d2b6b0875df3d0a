package main

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// report returns two Markdown tables, the figures and the runs behind them, and notes.
func report(rows []row, jobs []job, rs results) string {
	var b strings.Builder
	line := func(cells ...string) { fmt.Fprintf(&b, "| %s |\n", strings.Join(cells, " | ")) }

	line("Figure", "Measured", "Target", "Met")
	line("---", "--:", "--:", "---")
	for _, r := range rows {
		for _, f := range r.figures {
			measured, target, met := f.judge(rs)
			line(f.label, measured, target, met)
		}
	}

	b.WriteString("\n")
	line("Problem", "Program", "Triangles", "Runs", "Median, s", "Range, s", "Peak, MB", "Difference from fpk")
	line("---", "---", "--:", "--:", "--:", "--:", "--:", "--:")
	var notes []string
	for _, j := range jobs {
		r := rs[j]
		if r.err != nil {
			reason, _, _ := strings.Cut(r.err.Error(), "\n")
			notes = append(notes, fmt.Sprintf("%s: %s.", j.who(), reason))
		}
		if len(r.samples) == 0 {
			continue
		}
		least, median, greatest := r.seconds()
		var triangles, spread, difference string
		if n := r.samples[0].Triangles; n > 0 {
			triangles = thousands(n)
		}
		if len(r.samples) > 1 {
			spread = digits(least) + "–" + digits(greatest)
		}
		if d, ok := rs.difference(j); ok {
			difference = fmt.Sprintf("%.0e", d)
		}
		line(j.problem.String(), j.who(), triangles, strconv.Itoa(len(r.samples)), digits(median), spread, digits(r.peakMB()), difference)
		if r.which != "" {
			notes = append(notes, fmt.Sprintf("Here %v is %s.", j.problem, r.which))
		}
		if v := r.samples[0].Version; v != "" {
			notes = append(notes, fmt.Sprintf("%s is version %s.", j.program, v))
		}
	}
	if len(notes) > 0 {
		slices.Sort(notes)
		fmt.Fprintf(&b, "\n%s\n", strings.Join(slices.Compact(notes), "\n"))
	}
	return b.String()
}

// judge returns the figure's cells in the report.
func (f figure) judge(rs results) (measured, target, met string) {
	value, unit := rs[f.of].peakMB(), " MB"
	if f.memory {
		value, unit = value/rs[f.over].peakMB(), "×"
	} else if f.over != (job{}) {
		value, unit = rs.time(f.of)/rs.time(f.over), "×"
	}
	ok := value >= f.atLeast
	switch {
	case f.atLeast > 0:
		target = fmt.Sprintf("≥ %g%s", f.atLeast, unit)
	case f.atMost > 0:
		target, ok = fmt.Sprintf("≤ %g%s", f.atMost, unit), value <= f.atMost
	}
	switch {
	case math.IsNaN(value):
		return "not run", target, ""
	case target != "" && ok:
		met = "yes"
	case target != "":
		met = "**no**"
	}
	return digits(value) + unit, target, met
}

// digits writes a positive number to three significant digits, or all its whole ones.
func digits(v float64) string {
	if !(v > 0) || math.IsInf(v, 1) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(v)))), 64)
}

func thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}

// hardware describes this machine, in more detail on Linux.
func hardware() string {
	find := func(path, pattern string) string {
		text, _ := os.ReadFile(path) // where there is no such file, the detail is left out
		if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	var parts []string
	if name := find("/proc/cpuinfo", `model name\s*: (.*)`); name != "" {
		parts = append(parts, fmt.Sprintf("%s (family %s, model %s)", name,
			find("/proc/cpuinfo", `cpu family\s*: (.*)`), find("/proc/cpuinfo", `model\s*: (.*)`)))
	}
	parts = append(parts, fmt.Sprintf("%d cores", runtime.GOMAXPROCS(0)))
	if kb, err := strconv.ParseFloat(find("/proc/meminfo", `MemTotal:\s*(\d+)`), 64); err == nil {
		parts = append(parts, fmt.Sprintf("%.0f GiB", kb/(1<<20)))
	}
	parts = append(parts, runtime.GOOS+"/"+runtime.GOARCH, runtime.Version())
	return "Measured on " + strings.Join(parts, ", ") + "."
}
