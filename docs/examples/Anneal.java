// Simulated annealing as a program: javac Anneal.java
// Usage: java Anneal INSTANCE SEED EVALUATIONS

import java.io.File;
import java.io.FileNotFoundException;
import java.util.Scanner;
import java.util.SplittableRandom;

public class Anneal {
    /** Reads three numbers for each group. Column 0 stands for "no item". */
    static long[][] readItems(Scanner file, int groups) {
        long[][] items = new long[groups][4];
        for (long[] group : items)
            for (int item = 1; item <= 3; item++) group[item] = file.nextLong();
        return items;
    }

    public static void main(String[] arguments) throws FileNotFoundException {
        Scanner file = new Scanner(new File(arguments[0]));
        int groups = file.nextInt();
        long capacity = file.nextLong();
        long[][] values = readItems(file, groups);
        long[][] costs = readItems(file, groups);
        SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[1]));
        long evaluations = Long.parseLong(arguments[2]);

        int[] choices = new int[groups];
        long value = 0;
        long cost = 0;
        long best = -1;
        for (long spent = 1; spent <= evaluations; spent++) {
            int group = random.nextInt(groups);
            int item = random.nextInt(4);
            long gain = values[group][item] - values[group][choices[group]];
            long extra = costs[group][item] - costs[group][choices[group]];
            if (cost + extra <= capacity && gain >= 50 * Math.log(1 - random.nextDouble())) {
                choices[group] = item;
                value += gain;
                cost += extra;
            }
            if (value > best) { // an improvement: the count so far, then a digit for each group
                best = value;
                StringBuilder line = new StringBuilder().append(spent).append(' ');
                for (int choice : choices) line.append(choice);
                System.out.println(line); // System.out flushes each line; a PrintWriter would not
            }
        }
        System.out.println(evaluations); // the last line says how many it made in all
    }
}
