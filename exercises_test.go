//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	exercisesHeading = regexp.MustCompile(`(?m)^## Exercises *$`)
	nextHeading      = regexp.MustCompile(`(?m)^##? `)
	exerciseStart    = regexp.MustCompile(`(?m)^\*\*\d+\.`)
	listItem         = regexp.MustCompile(`(?m)^([-*]|\d+\.) `)
	foldedAnswer     = regexp.MustCompile(`(?s)\n<details>\s*<summary>Answer</summary>\n\n(.*?)\n\n</details>`)
	goBlock          = regexp.MustCompile("(?ms)^```go\n(.*?)^```$")
	mainLine         = regexp.MustCompile(`(?m)^%%( .*)?$`)
)

// answer is one block of code in the answer to an exercise.
type answer struct {
	exercise                 int
	declarations, statements string
}

// answersIn returns the code of the answers in a notebook's text, and what is amiss with its exercises.
func answersIn(text string) (answers []answer, err error) {
	sections := exercisesHeading.Split(text, -1)
	if len(sections) != 2 {
		return nil, errors.New(`it needs one heading "## Exercises"`)
	}
	exercises := exerciseStart.Split(nextHeading.Split(sections[1], 2)[0], -1)
	if len(exercises) == 1 || listItem.MatchString(exercises[0]) {
		return nil, errors.New("each exercise must start a line with its bold number, as in **1.**")
	}
	for i, exercise := range exercises[1:] {
		fault := func(what string) { err = errors.Join(err, fmt.Errorf("exercise %d %s", i+1, what)) }
		folded := foldedAnswer.FindAllStringSubmatch(exercise, -1)
		if len(folded) != 1 {
			fault("needs one <details><summary>Answer</summary>, with a blank line after that and before </details>")
			continue
		}
		blocks := goBlock.FindAllStringSubmatch(folded[0][1], -1)
		if len(blocks) == 0 || strings.TrimSpace(goBlock.ReplaceAllString(folded[0][1], "")) == "" {
			fault("needs both words and a block of Go in its answer")
		}
		for _, block := range blocks {
			if parts := mainLine.Split(block[1], -1); len(parts) == 2 {
				answers = append(answers, answer{i + 1, parts[0], parts[1]})
			} else {
				fault("needs one %% line in each block of its answer")
			}
		}
	}
	return answers, err
}

// markdownOf returns the text of a notebook.
func markdownOf(t *testing.T, path string) string {
	var text strings.Builder
	for _, cell := range savedCells(t, path) {
		if cell.Type == "markdown" {
			text.WriteString(strings.Join(cell.Source, "") + "\n\n")
		}
	}
	return text.String()
}

// appendAnswers adds one cell that runs all of a notebook's answers. If alone
// is set, the other cells are cut down to their declarations.
func appendAnswers(t *testing.T, path string, alone bool) {
	answers, _ := answersIn(markdownOf(t, path)) // TestNotebookExercisesHaveAnswers reports the faults
	var declarations, statements string
	for _, a := range answers {
		declarations += a.declarations
		statements += fmt.Sprintf("fmt.Println(\"Answer %d\")\nfunc() {%s}()\n", a.exercise, a.statements)
	}
	var nb map[string]any
	if err := json.Unmarshal(must(os.ReadFile(path)), &nb); err != nil {
		t.Fatal(err)
	}
	cells := nb["cells"].([]any)
	for i, saved := range savedCells(t, path) {
		if alone && saved.Type == "code" {
			cells[i].(map[string]any)["source"] = mainLine.Split(strings.Join(saved.Source, ""), 2)[0]
			cells[i].(map[string]any)["outputs"] = []any{}
		}
	}
	if len(answers) > 0 {
		nb["cells"] = append(cells, map[string]any{
			"cell_type": "code", "id": "all-answers", "metadata": struct{}{}, "execution_count": nil, "outputs": []any{},
			"source": declarations + "%%\n" + statements,
		})
	}
	if err := os.WriteFile(path, must(json.Marshal(nb)), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestNotebookExercisesHaveAnswers(t *testing.T) {
	eachNotebook(t, func(t *testing.T, path string) {
		if _, err := answersIn(markdownOf(t, path)); err != nil {
			t.Error(err)
		}
	})
}

func TestAnswersAreFound(t *testing.T) {
	const sound = "## Exercises\n\n**1.** Why?\n\n<details><summary>Answer</summary>\n\nSo.\n\n```go\nvar a int\n%%\na++\n```\n\n</details>\n\n## Next\n\n**2.** No exercise."
	if got, err := answersIn(sound); err != nil || !reflect.DeepEqual(got, []answer{{1, "var a int\n", "\na++\n"}}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for change := range slices.Chunk([]string{
		"## Exercises", "## Try", "## Next", "", "**1.**", "- Try this.\n\n**1.**", "So.", "", "```go", "```", "%%", "", "</summary>\n", "</summary>",
	}, 2) {
		if _, err := answersIn(strings.Replace(sound, change[0], change[1], 1)); err == nil {
			t.Errorf("no fault is found with %q for %q", change[1], change[0])
		}
	}
}
