function climb(file, seed, evaluations)
% Hill climbing, for MATLAB or Octave.
numbers = sscanf(fileread(file), '%f');
groups = numbers(1);
capacity = numbers(2);
items = reshape(numbers(3:2 + 6 * groups), 3, groups, 2);
values = [zeros(1, groups); items(:, :, 1)];
costs = [zeros(1, groups); items(:, :, 2)];
rng(seed);
choices = zeros(1, groups);
best = -1;
for spent = 1:evaluations
    trial = choices;
    trial(ceil(groups * rand(1, 2))) = floor(4 * rand(1, 2));
    chosen = trial + 1 + 4 * (0:groups - 1);
    if sum(costs(chosen)) <= capacity && sum(values(chosen)) > best
        choices = trial;
        best = sum(values(chosen));
        fprintf('%d %s\n', spent, char('0' + choices));
    end
end
fprintf('%d\n', evaluations);
end
