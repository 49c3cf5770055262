package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"citylod/importer"
)

func init() { register(newStepCommand) }

func newStepCommand() *cobra.Command {
	var (
		flags       importFlags
		work        string
		task, tasks int
	)
	cmd := &cobra.Command{
		Use:   "step plan|read|split|build|merge --work DIR",
		Short: "Run one step of an import that several machines share",
		Long: "Run one step of an import that several machines share through the folder DIR.\n\n" +
			"Each step starts when all tasks of the one before have succeeded, " +
			"and any task may be killed and run again.\n" +
			"plan takes the inputs and flags of import; read and build take --task and --of; " +
			"every step takes --memory.",
		Example: "  citylod step plan  --work work tiles/ -o city.clod\n" +
			"  citylod step read  --work work --task 0 --of 32    # and tasks 1 to 31\n" +
			"  citylod step split --work work\n" +
			"  citylod step build --work work --task 0 --of 32    # and tasks 1 to 31\n" +
			"  citylod step merge --work work",
		ValidArgs: []string{"plan", "read", "split", "build", "merge"},
		Args:      func(cmd *cobra.Command, args []string) error { return checkStep(cmd, args, &flags) },
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options()
			if err != nil {
				return usageErrorf("%v", err)
			}
			if task < 0 || task >= tasks {
				return usageErrorf("--task counts from 0, and must be below --of")
			}
			options.Work = work
			finish := flags.prepare(cmd, &options)
			defer finish()
			if args[0] == "plan" {
				steps, err := importer.Plan(cmd.Context(), args[1:], flags.output, options)
				if err != nil {
					return err
				}
				return errors.Join(printPlan(cmd, steps, flags.json), steps.Close())
			}
			steps, err := importer.OpenSteps(work, importer.StepOptions{
				Memory:   options.Memory,
				Progress: options.Progress,
			})
			if err != nil {
				return err
			}
			result, err := runStep(cmd.Context(), steps, args[0], task, tasks)
			err = errors.Join(err, steps.Close())
			if err != nil || result == nil {
				return err
			}
			return printResult(cmd, result, flags.json)
		},
	}
	cmd.Flags().StringVar(&work, "work", "", "the work folder `DIR`, which every machine sees")
	cmd.Flags().IntVar(&task, "task", 0, "take share `I`, counting from 0")
	cmd.Flags().IntVar(&tasks, "of", 1, "the number of tasks, `N`")
	_ = cmd.MarkFlagRequired("work") // fails only for an undefined flag
	flags.register(cmd)
	// Only plan needs -o, which checkStep sees to.
	delete(cmd.Flags().Lookup("output").Annotations, cobra.BashCompOneRequiredFlag)
	return cmd
}

// checkStep refuses the arguments and flags that a step would ignore.
func checkStep(cmd *cobra.Command, args []string, flags *importFlags) (err error) {
	if len(args) == 0 || !slices.Contains(cmd.ValidArgs, args[0]) {
		return errors.New("the steps are plan, read, split, build and merge")
	}
	step := args[0]
	switch {
	case step == "plan" && (!flags.hasInputs(args[1:]) || !cmd.Flags().Changed("output")):
		return errors.New("plan needs at least one input, and -o")
	case step != "plan" && len(args) > 1:
		return fmt.Errorf("%s takes no inputs; give them to plan", step)
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch f.Name {
		case "work", "memory", "json":
		case "task", "of":
			hasTasks := step == "read" || step == "build"
			bothGiven := cmd.Flags().Changed("task") && cmd.Flags().Changed("of")
			if !hasTasks || !bothGiven {
				err = errors.New("--task and --of go together, with read or build")
			}
		default:
			if step != "plan" {
				err = fmt.Errorf("%s takes no --%s; give it to plan", step, f.Name)
			}
		}
	})
	return cmp.Or(err, flags.checkRasters())
}

func runStep(ctx context.Context, steps *importer.Steps, name string, task, tasks int) (*importer.Result, error) {
	switch name {
	case "read":
		return nil, steps.Read(ctx, task, tasks)
	case "split":
		return nil, steps.Split(ctx)
	case "build":
		return nil, steps.Build(ctx, task, tasks)
	}
	return steps.Merge(ctx)
}

func printPlan(cmd *cobra.Command, steps *importer.Steps, asJSON bool) error {
	if asJSON {
		return printJSON(cmd.OutOrStdout(), map[string]int{"read_tasks": steps.ReadTasks()})
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s: planned, with work for %s at most\n",
		steps.Dir(), english.Plural(steps.ReadTasks(), "read task", ""))
	return err
}
