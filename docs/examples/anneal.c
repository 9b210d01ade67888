/* Simulated annealing as a program: cc -O2 -o anneal anneal.c -lm
   Usage: anneal INSTANCE SEED EVALUATIONS */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void read_items(FILE *file, int groups, long long (*items)[4]) {
    for (int group = 0; group < groups; group++)
        for (int item = 1; item <= 3; item++)
            if (fscanf(file, "%lld", &items[group][item]) != 1) exit(1);
}

int main(int argc, char **argv) {
    int groups;
    long long capacity, value = 0, cost = 0, best = -1;
    FILE *file = argc == 4 ? fopen(argv[1], "r") : NULL;
    if (!file || fscanf(file, "%d %lld", &groups, &capacity) != 2) return 1;
    long long(*values)[4] = calloc(groups, sizeof *values); /* column 0 is "no item" */
    long long(*costs)[4] = calloc(groups, sizeof *costs);
    int *choices = calloc(groups, sizeof *choices);
    read_items(file, groups, values);
    read_items(file, groups, costs);

    srand48(atol(argv[2]));
    long long evaluations = atoll(argv[3]);
    for (long long spent = 1; spent <= evaluations; spent++) {
        int group = lrand48() % groups, item = lrand48() % 4;
        long long gain = values[group][item] - values[group][choices[group]];
        long long extra = costs[group][item] - costs[group][choices[group]];
        if (cost + extra <= capacity && gain >= 50 * log(1 - drand48())) {
            choices[group] = item;
            value += gain;
            cost += extra;
        }
        if (value > best) { /* an improvement: the count so far, then a digit for each group */
            best = value;
            printf("%lld ", spent);
            for (int each = 0; each < groups; each++) putchar('0' + choices[each]);
            putchar('\n');
            fflush(stdout); /* a line in the buffer would be lost if a limit ends the program */
        }
    }
    printf("%lld\n", evaluations); /* a count alone says how many it made in all */
    return 0;
}
